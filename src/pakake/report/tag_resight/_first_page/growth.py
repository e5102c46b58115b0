"""The first page's answer on growth, from the tag-resight model that answers."""

from collections.abc import Iterator

from pakake._words.filters import chance
from pakake._words.macros import paragraph, say
from pakake.report._common.answers import Answer, growing
from pakake.report._common.conclusion import GROWTH, RECENT_GROWTH, Caution, Conclusion, Estimate
from pakake.report._common.deciding import SURE
from pakake.report._common.grid import prior_mark
from pakake.report.tag_resight._first_page.pup_counts import contradiction, pup_trend
from pakake.report.tag_resight._shared.answering import Answering, GrowthVariant
from pakake.report.tag_resight._shared.summaries import stratum_name, summary_row
from pakake.tag_resight._posterior.overall import UNFOLLOWED_BIRTHS

_MOST_GROUPS_NAMED = 4
_SLIGHT = 0.0005  # a difference in the growth rate that would not show


def chances_of_decline(answering: Answering, has_changed: bool) -> dict[GrowthVariant, float]:
    """All that must agree before a trend is called.

    With no lasting change they are the whole study's. But if that is sure of a trend and the recent
    rate is not, the page must not call the past the present.
    """
    if not answering.has_growth:
        return {}
    whole, recent = map(answering.chances_of_decline, (GROWTH, RECENT_GROWTH))
    if has_changed:
        return recent
    return whole | recent if _are_sure(whole) and not _are_sure(whole | recent) else whole


def _are_sure(chances: dict[GrowthVariant, float]) -> bool:
    return min(chances.values()) > SURE or max(chances.values()) < 1 - SURE


def chances_in_words(answering: Answering, has_changed: bool) -> str:
    """One chance of decline; or the least and the greatest, with what they depend on."""
    chances = chances_of_decline(answering, has_changed)
    least, most = (end(chances, key=chances.__getitem__) for end in (min, max))
    if chance(chances[least]) == chance(chances[most]):
        return chance(chances[least])
    differing = [name for name in least._fields if getattr(least, name) != getattr(most, name)]
    return say.growth.two_chances(chances[least], chances[most], differing)


def answer(answering: Answering, conclusion: Conclusion) -> Answer:
    """The answer to 'Is the population growing?'"""
    view, fit, trend = answering.view, answering.fit, pup_trend(answering.view.study)
    counts = say.growth.pup_counts(trend) if trend else ""
    if not answering.has_growth:
        why = say.growth.unidentified() if view.variant(fit).growth_ages else say.growth.no_ages()
        return Answer(say.growth.resightings_cannot_say(), paragraph(why, counts))
    whole, recent = (
        [one for one in conclusion.estimates if one.quantity == name]
        for name in (GROWTH, RECENT_GROWTH)
    )
    seasons, has_groups = answering.recent_seasons, len(whole) > 2
    if answering.varies_by_season and seasons:
        years = seasons[0], seasons[-1] + 1
        rates = say.growth.recent_and_whole(*years, recent[0].row, whole[0].row, has_groups)
    else:
        rates = say.growth.whole(whole[0].row, has_groups)
    by_group = _by_group((recent if conclusion.change else whole)[1:], answering, conclusion)
    chances = chances_in_words(answering, bool(conclusion.change))
    return growing(conclusion, paragraph(rates, by_group, counts), chances)


def _by_group(groups: list[Estimate], answering: Answering, conclusion: Conclusion) -> str:
    if len(answering.strata) < 2 or not groups:
        return ""
    if [one.group for one in groups] == [{"sex": "F"}]:  # who are the whole study already
        return ""
    named = sorted(groups, key=lambda one: one.median)
    if only_extremes := len(groups) > _MOST_GROUPS_NAMED:
        named = [named[0], named[-1]]
    sizes = answering.sizes
    each = [(stratum_name(g.group or {}), g.row, sizes.growth(g.group or {})) for g in named]
    return say.growth.by_group(each, only_extremes, at_recent_rates=bool(conclusion.change))


def growth_cautions(answering: Answering, has_changed: bool) -> Iterator[Caution]:
    """Of the pup counts, the prior, and the ages that were never followed."""
    if not answering.has_growth or (row := answering.growth()) is None:
        return
    yield from _of_old_age(answering, has_changed)
    yield from contradiction(answering.view.study, Estimate.of(GROWTH, row))
    if prior_mark(row):
        because = say.cautions.growth_on_prior_reason()
        yield Caution(say.cautions.growth_on_prior(), because=because, place="elsewhere")


def cost_of_old_age(answering: Answering, recent: bool = False) -> float:
    """How much lower the median growth rate is, if survival falls after the oldest age followed."""
    name = "recent_growth_rate" if recent else "identified_growth_rate"
    held, lower = (
        summary_row(answering.view.results, answering.fit, f"{one}{name}") for one in ("", "lower_")
    )
    return 0 if held is None or lower is None else held["q50"] - lower["q50"]


def _of_old_age(answering: Answering, has_changed: bool) -> Iterator[Caution]:
    """A limit of the study and no fault, so it leaves the trust as it is."""
    view, cost = answering.view, cost_of_old_age(answering, has_changed)
    share = summary_row(view.results, answering.fit, UNFOLLOWED_BIRTHS)
    if cost < _SLIGHT or share is None:
        return
    oldest = view.variant(answering.fit).growth_ages
    last = view.results.config.population.max_age or view.study.max_age
    text = say.cautions.old_age(share["q50"], oldest, last, cost)
    yield Caution(text, place="growth")
