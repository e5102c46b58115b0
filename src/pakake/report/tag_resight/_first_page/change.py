"""Whether things are getting better or worse, in which rate, and since when."""

from collections.abc import Iterator

from pakake._declaring import CLEAR_GAIN, Change
from pakake.config._relaxing import OF_CHANGE
from pakake.report._common.answers import Answer
from pakake.report._common.brief import CHANGES
from pakake.report._common.conclusion import RECENT_GROWTH, Conclusion, Direction
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.wording import and_list, sentence

_CLEAR_SDS = (CLEAR_GAIN + 2) ** 0.5  # an effect of this many SDs lowers AIC by `CLEAR_GAIN`


def lasting_changes(answering: Answering) -> list[Change]:
    """The screen's; or with no screen, the clear lines and steps of the model's own formulas."""
    screen = answering.view.results.plan.screen
    return screen.changes if screen else list(_of_formulas(answering))


def _of_formulas(answering: Answering) -> Iterator[Change]:
    view, fit = answering.view, answering.fit
    for rate in view.rates(fit) if view.variant(fit).model.year_effects else ():
        for factor in sorted(view._factors(fit, rate), key=str):
            if factor.is_of_time and not factor.function:
                row = view.results.row(fit, "effect", rate=rate, term=factor.label)
                if row is not None and abs(row["mean"]) > _CLEAR_SDS * row["sd"]:
                    is_step, rises = factor.since is not None, row["mean"] > 0
                    since = factor.since if factor.since is not None else view.study.seasons[0]
                    yield Change(rate=rate, rises=rises, since=since, is_step=is_step)


def direction(answering: Answering) -> Direction | None:
    """Where one rate has risen and the other has fallen, the growth rate decides."""
    rises = {change.rises for change in lasting_changes(answering)}
    alone = Answering(answering.view, answering.fit)
    if len(rises) == 2 and alone.has_growth:
        whole, recent = (alone.row(name) for name in ("identified_growth_rate", RECENT_GROWTH))
        assert whole is not None and recent is not None
        if not recent["q2.5"] <= whole["q50"] <= recent["q97.5"]:
            rises = {recent["q50"] > whole["q50"]}
    if len(rises) != 1:
        return None
    return "improving" if rises.pop() else "worsening"


def change_answer(answering: Answering, conclusion: Conclusion) -> Answer:
    """To 'Are things getting better or worse?'"""
    if changes := lasting_changes(answering):
        short = CHANGES[conclusion.change] if conclusion.change else "Neither, on balance."
        if conclusion.trust == "unreliable":
            short = "Not known."
        return Answer(short, f"{sentence(and_list(map(_in_words, changes)))}.")
    screen = answering.view.results.plan.screen
    if not screen:
        return Answer("This was not tested.", "The screen of assumptions would test it.")
    findings = {one.assumption: one for one in screen.findings}
    tested = {rate: findings[key] for rate, key in OF_CHANGE.items() if key in findings}
    if all(one.limit for one in tested.values()):
        return Answer("There are too few seasons to tell.")
    shown = [rate for rate, one in tested.items() if not one.limit]
    unsure = [rate for rate, one in tested.items() if one.verdict == "cannot_tell"]
    said = f"The records show no lasting change in {and_list(shown, 'or')}"
    if unsure:
        where = "" if unsure == shown else f" in {and_list(unsure, 'or')}"
        said += f", but cannot rule one out{where}"
    return Answer("Neither, as far as is known.", f"{said}.")


def _in_words(change: Change) -> str:
    """Breeding goes by the season in which it happens, which ends an interval."""
    since = change.since + (change.rate == "breeding")
    if change.is_step:
        return f"{change.rate} has been {'higher' if change.rises else 'lower'} since {since}"
    return f"{change.rate} has been {'rising' if change.rises else 'falling'} since {since}"
