"""Whether things are getting better or worse, in which rate, and since when."""

from collections.abc import Iterator

from pakake._declaring import CLEAR_GAIN, Change
from pakake.config._declarations.assumptions import OF_CHANGE
from pakake.report._common.answers import Answer
from pakake.report._common.brief import CHANGES
from pakake.report._common.conclusion import RECENT_GROWTH, Conclusion, Direction
from pakake.report._common.words import say
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import factors_of

_CLEAR_SDS = (CLEAR_GAIN + 2) ** 0.5  # an effect of this many SDs lowers AIC by `CLEAR_GAIN`


def lasting_changes(answering: Answering) -> list[Change]:
    """The screen's; or with no screen, the clear lines and steps of the model's own formulas."""
    screen = answering.view.results.plan.screen
    return screen.changes if screen else list(_of_formulas(answering))


def _of_formulas(answering: Answering) -> Iterator[Change]:
    view, fit = answering.view, answering.fit
    for rate in view.rates(fit) if view.variant(fit).model.year_effects else ():
        for factor in sorted(factors_of(view.results, fit, rate), key=str):
            if factor.is_of_time and not factor.function:
                row = view.results.row(fit, "effect", rate=rate, term=factor.label)
                if row is not None and abs(row["mean"]) > _CLEAR_SDS * row["sd"]:
                    is_step, rises = factor.since is not None, row["mean"] > 0
                    since = factor.since if factor.since is not None else view.study.seasons[0]
                    yield Change(rate=rate, rises=rises, since=since, is_step=is_step)


def direction(answering: Answering) -> Direction | None:
    """Whether a lasting change is for the better or the worse, if there is one.

    Where one rate has risen and the other has fallen, the growth rate decides.
    """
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


def answer(answering: Answering, conclusion: Conclusion) -> Answer:
    """The answer to 'Are things getting better or worse?'"""
    if changes := lasting_changes(answering):
        short = CHANGES[conclusion.change] if conclusion.change else say.rates.changes_balance()
        if conclusion.trust == "unreliable":
            short = say.answers.not_known()
        # Breeding goes by the season in which it happens, which ends an interval.
        dated = [(one, one.since + 1 if one.rate == "breeding" else one.since) for one in changes]
        return Answer(short, say.rates.changes(dated))
    screen = answering.view.results.plan.screen
    if not screen:
        return Answer(say.rates.change_not_tested(), say.rates.screen_would_test())
    findings = {one.assumption: one for one in screen.findings}
    tested = {rate: findings[key] for rate, key in OF_CHANGE.items() if key in findings}
    if all(one.limit for one in tested.values()):
        return Answer(say.rates.too_few_seasons())
    steady = [rate for rate, one in tested.items() if not one.limit]
    unsure = [rate for rate, one in tested.items() if one.verdict == "cannot_tell"]
    return Answer(say.rates.no_known_change(), say.rates.no_change_shown(steady, unsure))
