"""The report's section on the screen of assumptions: its table, its figure and its settings."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pakake._declaring import CLEAR_GAIN, Finding
from pakake.figures.spec import Figure
from pakake.report._common.conclusion import RECENT_GROWTH
from pakake.report._common.grid import Grid
from pakake.report.main._assumptions.claims import CLAIMS, difference, limit_of
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import BLANK, number, sentence

KEY = "screen"
_VERDICTS = {"fails": "Fails", "holds": "Holds", "cannot_tell": "Cannot tell"}
_ANSWERS = {
    "growth_rate": "Growth rate",
    "adult_survival": "Adults survive",
    "non_breeder_survival": "Non-breeders survive",
    "breeder_survival": "Breeders survive",
    "non_breeder_breeds": "Non-breeders breed",
    "breeder_breeds": "Breeders breed",
}


@dataclass(frozen=True)
class Section:
    finding: str
    grid: Grid
    settings: str  # YAML that keeps the model that answers; empty if the leading one does alone
    clear_gain: int = CLEAR_GAIN


def findings(view: View) -> list[Finding]:
    """Where the chosen model and its rival differ in one assumption, their draws give its moves."""
    screen = view.results.plan.screen
    if not (screen and screen.rival):
        return screen.findings if screen else []
    pair = sorted([screen.chosen, screen.rival], key=len)
    smaller, larger = (
        {
            e.quantity: e.median
            for e in Answering(view, view._built(keys) or view.lead).estimates
            if not e.group and e.quantity != RECENT_GROWTH
        }
        for keys in pair
    )
    moves = {name: round(larger[name] - smaller[name], 4) for name in smaller if name in larger}
    differing = set(screen.chosen) ^ set(screen.rival)
    return [
        one.model_copy(update={"moves": moves}) if differing == {one.assumption} else one
        for one in screen.findings
    ]


def section(view: View, settings: str) -> Section | None:
    """`settings` keep the model that answers."""
    screen, names = view.results.plan.screen, view.results._names
    if not (screen and screen.findings):
        return None
    said = [f"No assumption of the {names(view.lead)} is shown to fail, so it stands."]
    if chosen := view._built(screen.chosen):
        said = [f"The screen chose the {names(chosen)}, {difference(screen.chosen, [])}."]
    if rival := view._built(screen.rival):
        gain = screen.rival_aic_gain or 0
        said.append(
            f"The {names(rival)} is the same {difference(screen.rival, screen.chosen)}. Its AIC is "
            f"{abs(gain):.1f} {'lower' if gain > 0 else 'higher'}."
        )
    said += [
        f"No model here allows that {claim.failure}, as {limit_of(one)}."
        if one.verdict == "fails"
        else f"The data cannot tell whether {claim.assumed}, as {limit_of(one)}."
        for one in screen.findings
        for claim in [CLAIMS[one.assumption]]
        if one.limit
    ]
    return Section(" ".join(said), verdicts_grid(view), settings)


def verdicts_grid(view: View) -> Grid:
    found = findings(view)
    answers = [name for name in _ANSWERS if any(name in one.moves for one in found)]
    rows = [
        [
            sentence(CLAIMS[one.assumption].assumed),
            _VERDICTS[one.verdict],
            number(one.aic_gain, 1),
            *(_signed(one.moves.get(name)) for name in answers),
        ]
        for one in found
    ]
    caption = (
        f"The assumptions of the {view.results._names(view.lead)}. Each row has the gain in AIC "
        "from doing without that one, and how far each key answer then moves, once any others that "
        "fail are allowed for."
    )
    if any(one.assumption == "pre_breeders" for one in found):
        caption += " With pre-breeders, the non-breeders are only those that have bred before."
    header = ["Assumption", "Verdict", "AIC gain", *map(_ANSWERS.__getitem__, answers)]
    return Grid(KEY, caption, header, rows, 2)


def _signed(change: float | None) -> str:
    return BLANK if change is None else "+" * (change >= 0.0005) + number(change, 3)


def figures(view: View) -> Iterator[Figure]:
    found = findings(view)
    rows = [
        {
            "answer": label,
            "relaxed_by": sentence(CLAIMS[one.assumption].option),
            "verdict": _VERDICTS[one.verdict],
            "change": one.moves[name],
        }
        for name, label in _ANSWERS.items()
        for one in found
        if name in one.moves
    ]
    if rows:
        yield Figure(
            KEY,
            "How far each key answer moves if the model allows for one more thing. The marks show "
            "the verdict on the assumption that this relaxes.",
            "shifts",
            pd.DataFrame(rows),
            x="change",
            y="relaxed_by",
            xlabel="Change in the answer",
            ylabel="Allowing for",
            series="verdict",
            styles=("Holds", "Fails", "Cannot tell"),
            panel="answer",
            columns=3,
            bounds=(0,),
            height=1.15,
        )
