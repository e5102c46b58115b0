"""How rates differ between two fits of one model: a finding in a sentence, and its table."""

from collections.abc import Mapping
from dataclasses import dataclass

from pakake.report._common.grid import Grid
from pakake.report._common.words import say
from pakake.report.tag_resight._shared.types import Moves
from pakake.report.wording import estimate, number, sentence

_NEGLIGIBLE = 0.005


@dataclass(frozen=True)
class Differences:
    """A finding on how the rates differ between two fits, and its table."""

    finding: str
    grid: Grid


def differences(
    shifts: Mapping[str, Moves | None], cause: str, headings: tuple[str, str], model: str
) -> Differences | None:
    """`shifts` are by rate, `cause` is the sentence's subject, and `headings` name the two fits."""
    by_rate = {rate: moves for rate, moves in shifts.items() if moves}
    if not by_rate:
        return None
    each = [
        (f"{r} of {one.group.who}", one) for r, moves in by_rate.items() for one in moves["each"]
    ]
    rows = [
        [
            sentence(name),
            estimate(one.before, 3),
            estimate(one.after, 3) + ("*" if one.is_beyond else ""),
            f"{'+' if round(one.moved, 3) > 0 else ''}{number(one.moved, 3)}",
        ]
        for name, one in each
    ]
    beyond = [name for name, one in each if one.is_beyond]
    effects = [_effect(rate, moves) for rate, moves in by_rate.items()]
    caption = say.tag_resight.differences_table(model, has_stars=bool(beyond))
    return Differences(
        say.tag_resight.differences(cause, effects, beyond),
        Grid(None, caption, ["Rate", *map(sentence, headings), "Change"], rows),
    )


def _effect(rate: str, moves: Moves) -> str:
    """A move beyond an interval outweighs any that stay within theirs."""
    shown = [one for one in moves["each"] if abs(one.moved) >= _NEGLIGIBLE]
    telling = [one.moved for one in shown if one.is_beyond] or [one.moved for one in shown]
    rises, falls = any(moved > 0 for moved in telling), any(moved < 0 for moved in telling)
    return say.tag_resight.effect(rate, rises, falls, len(moves["each"]), bool(moves["direction"]))
