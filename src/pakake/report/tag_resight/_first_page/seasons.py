"""The seasons in which a rate was clearly high or low."""

from pakake._declaring import Fit
from pakake._words.macros import paragraph, say
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.answers import Answer
from pakake.report._common.deciding import SURE
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import (
    draws_of_rate,
    factors_of,
    has_season_covariate,
    summary_rows,
)
from pakake.report.tag_resight._shared.types import Standout
from pakake.report.tag_resight.view import Group, View


def standouts(answering: Answering, rate: str) -> list[Standout]:
    """The seasons that stand out both in the model that answers and in its rivals."""
    own, *others = (_of_fit(answering.view, fit, rate) for fit in answering.fits)
    for one in own:
        for other in (other for rival in others for other in rival if other["who"] == one["who"]):
            one["low"] = [season for season in one["low"] if season in other["low"]]
            one["high"] = [season for season in one["high"] if season in other["high"]]
    return own


def _of_fit(view: View, fit: Fit, rate: str) -> list[Standout]:
    by_rate = _against_the_median if has_season_covariate(view.results, fit, rate) else year_effects
    return by_rate(view, fit, rate)


def year_effects(view: View, fit: Fit, rate: str) -> list[Standout]:
    """For each breeding state: the `sd` of its year effect, and the seasons that stand out."""
    by_state, groups = [], view.groups(fit, rate)
    for group in {group.bred: group for group in groups}.values():
        sd = view.results.row(fit, f"{rate}_year_sd", bred=group.bred)
        if sd is not None:
            alike = (
                _identified_seasons(view, fit, one) for one in groups if one.bred == group.bred
            )
            effects = view.results.rows(fit, f"{rate}_year_effect", bred=group.bred)
            effects = effects[effects["season"].isin(set().union(*alike))]
            season = effects["season"] + (rate == "breeding")
            low, high = season[effects["q97.5"] < 0], season[effects["q2.5"] > 0]
            by_state.append(Standout(who=group.state_label, sd=sd, low=list(low), high=list(high)))
    return by_state


def _against_the_median(view: View, fit: Fit, rate: str) -> list[Standout]:
    """The seasons that stand out, when a covariate moves the rate as well as any year effect."""
    by_group = []
    for group in view.groups(fit, rate):
        seasons = _identified_seasons(view, fit, group)
        if not seasons:
            continue
        draws = draws_of_rate(view.results, fit, rate, group.age, by_season=True)
        draws = draws.sel(bred=group.bred, season=seasons)
        gap, season = draws - draws.median("season"), draws["season"].data + (rate == "breeding")
        low, high = ((side > 1e-9).mean(["chain", "draw"]).data > SURE for side in (-gap, gap))
        by_group.append(Standout(who=group.who, low=list(season[low]), high=list(season[high])))
    # A covariate that acts on every age and state alike needs only one sentence.
    telling = [Standout(who="animals", low=one["low"], high=one["high"]) for one in by_group]
    return (
        telling[:1] if len(by_group) > 1 and all(one == telling[0] for one in telling) else by_group
    )


def _identified_seasons(view: View, fit: Fit, group: Group) -> list[int]:
    rows = summary_rows(view.results, fit, group.rate, **group.keys)
    return rows["season"][rows[IDENTIFIED] != 0].tolist()


def seasons_in_words(rate: str, years: list[Standout]) -> list[str]:
    """A sentence for each kind of animal that has a season that stands out."""
    return [
        say.rates.standing_out(rate, one["who"], one["low"], one["high"])
        for one in years
        if one["low"] or one["high"]
    ]


def answer(answering: Answering) -> Answer:
    """The answer to 'Did any season stand out?'"""
    view, fit = answering.view, answering.fit
    if not answering.varies_by_season:
        return Answer(say.answers.model_cannot_say(), say.rates.same_in_every_season())
    by_rate = {rate: standouts(answering, rate) for rate in view.rates(fit)}
    if not any(by_rate.values()):
        return Answer(say.answers.model_cannot_say(), say.rates.no_rate_for_a_season())
    if all(len(_identified_seasons(view, fit, g)) < 2 for g in view.groups(fit, "survival")):
        return Answer(say.answers.data_cannot_say(), say.rates.too_few_to_compare())
    said = [one for rate, years in by_rate.items() for one in seasons_in_words(rate, years)]
    factors = (factor for rate in by_rate for factor in factors_of(view.results, fit, rate))
    has_trend = any(factor.is_a_trend for factor in factors)
    if said:
        short = say.rates.yes_apart_from_trend() if has_trend else say.answers.yes()
        return Answer(short, paragraph(*said))
    if has_trend:
        return Answer(say.rates.none_apart_from_trend())
    return Answer(say.answers.none_clearly(), say.rates.none_stands_out(bool(answering.rivals)))
