"""How rates differ between two fits of one model: a finding in a sentence, and its table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pakake.report._common.grid import Grid
from pakake.report.wording import and_list, estimate, number, plural, sentence

_NEGLIGIBLE = 0.005
_MOST_NAMED = 2  # groups in a sentence


@dataclass(frozen=True)
class Differences:
    finding: str
    grid: Grid


def differences(
    shifts: Mapping[str, Any], cause: str, headings: tuple[str, str], model: str
) -> Differences | None:
    """`shifts` are by rate, from `tag_resight.findings.shifts`. `cause` is a sentence's subject."""
    shifts = {rate: change for rate, change in shifts.items() if change}
    if not shifts:
        return None
    each: list[Any] = [(rate, *one) for rate, change in shifts.items() for one in change["each"]]
    beyond = [
        f"{rate} of {group.who}"
        for rate, group, before, after, _ in each
        if _is_beyond(before, after)
    ]
    rows = [
        [
            sentence(f"{rate} of {group.who}"),
            estimate(before, 3),
            estimate(after, 3) + "*" * _is_beyond(before, after),
            f"{'+' if round(moved, 3) > 0 else ''}{number(moved, 3)}",
        ]
        for rate, group, before, after, moved in each
    ]
    caption = f"Rates averaged over seasons in the {model}, with 95% intervals."
    caption += " A star marks a median outside the first interval." * bool(beyond)
    effects = and_list(_effect(rate, change) for rate, change in shifts.items())
    return Differences(
        f"{sentence(cause)} {effects}. {_how_far(beyond)}",
        Grid(None, caption, ["Rate", *map(sentence, headings), "Change"], rows),
    )


def _effect(rate: str, change: Mapping[str, Any]) -> str:
    """A move beyond an interval outweighs any that stay within theirs."""
    moves = [one for one in change["each"] if abs(one[3]) >= _NEGLIGIBLE]
    rises = {one[3] > 0 for one in [one for one in moves if _is_beyond(*one[1:3])] or moves}
    if len(rises) != 1:
        return f"moves {rate} both ways" if rises else f"barely changes {rate}"
    where = " in every group" if change["direction"] else " in some groups"
    return f"{'raises' if rises.pop() else 'lowers'} {rate}{where * (len(change['each']) > 1)}"


def _is_beyond(before: Mapping[str, float], after: Mapping[str, float]) -> bool:
    return not before["q2.5"] <= after["q50"] <= before["q97.5"]


def _how_far(beyond: list[str]) -> str:
    if not beyond:
        return "No rate moves outside its 95% interval."
    which = and_list(beyond) if len(beyond) <= _MOST_NAMED else plural(len(beyond), "rate")
    if len(beyond) == 1:
        return f"{sentence(which)} moves outside its 95% interval."
    return f"{sentence(which)} move outside their 95% intervals."
