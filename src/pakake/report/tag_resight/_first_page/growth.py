"""The first page's answer on growth, from the tag-resight model that answers."""

from collections.abc import Iterator

from pakake.report._common.answers import Answer, growing, yearly_change
from pakake.report._common.conclusion import (
    GROWTH,
    RECENT_GROWTH,
    Caution,
    Conclusion,
    Direction,
    Estimate,
)
from pakake.report._common.deciding import SURE, contradiction, pup_trend
from pakake.report._common.grid import prior_mark
from pakake.report.main._sections.effects import stratum_name
from pakake.report.main._sections.key_rates import SampleSizes
from pakake.report.tag_resight._shared.answering import Answering, GrowthVariant
from pakake.report.wording import chance, number, plural
from pakake.tag_resight._posterior.overall import UNFOLLOWED_BIRTHS

_MOST_GROUPS_NAMED = 4
_SLIGHT = 0.0005  # a difference in the growth rate that would not show


def chances_of_decline(
    answering: Answering, change: Direction | None
) -> dict[GrowthVariant, float]:
    """All that must agree before a trend is called.

    With no lasting change they are the whole study's. But if that is sure of a trend and the recent
    rate is not, the page must not call the past the present.
    """
    if not answering.has_growth:
        return {}
    whole, recent = map(answering.chances_of_decline, (GROWTH, RECENT_GROWTH))
    if change:
        return recent
    return whole | recent if _are_sure(whole) and not _are_sure(whole | recent) else whole


def _are_sure(chances: dict[GrowthVariant, float]) -> bool:
    return min(chances.values()) > SURE or max(chances.values()) < 1 - SURE


def chances_in_words(answering: Answering, change: Direction | None) -> str:
    """One chance; or the least and the greatest, with whose each is."""
    chances = chances_of_decline(answering, change)
    ends = [end(chances, key=chances.__getitem__) for end in (min, max)]
    least, most = (chance(chances[end]) for end in ends)
    if least == most:
        return least
    first, second = ends
    differences = {
        "fit": lambda one: f"in the {answering.view.results._names(one.fit)}",
        "old_die_faster": lambda one: (
            "if survival falls in old age" if one.old_die_faster else "if survival holds in old age"
        ),
        "groups_mix": lambda one: "if groups mix at birth" if one.groups_mix else "by group",
        "is_recent": lambda one: "at recent rates" if one.is_recent else "over the whole study",
    }
    said = [
        words for key, words in differences.items() if getattr(first, key) != getattr(second, key)
    ]
    whose = [" ".join(words(end) for words in said) for end in ends]
    return f"{least} {whose[0]}, and {most} {whose[1]}"


def growth_answer(answering: Answering, conclusion: Conclusion) -> Answer:
    """To 'Is the population growing?'"""
    view, trend = answering.view, pup_trend(answering.view.study)
    counts = ""
    if trend:
        counts = f"Pup counts, which the model does not use, changed by {yearly_change(trend)}."
    if not answering.has_growth:
        why = "A growth rate needs females followed from birth, with their breeding states."
        if view.variant(answering.fit).growth_ages:
            why = "A growth rate would rest on rates that these data do not identify."
        return Answer("The resightings cannot say.", f"{why} {counts}".strip())
    whole, recent = (
        [one for one in conclusion.estimates if one.quantity == name]
        for name in (GROWTH, RECENT_GROWTH)
    )
    subject = "the whole population" if len(whole) > 2 else "it"
    said = [f"At the estimated rates {subject} changes by {yearly_change(whole[0].row)}."]
    seasons = answering.recent_seasons
    if view._varies_by_season(answering.fit) and seasons:
        said = [
            f"At the rates of {seasons[0]}–{seasons[-1] + 1}, {subject} changes by "
            f"{yearly_change(recent[0].row)}; at those of the whole study, by "
            f"{yearly_change(whole[0].row)}."
        ]
    said += [_by_group((recent if conclusion.change else whole)[1:], answering, conclusion), counts]
    chances = chances_in_words(answering, conclusion.change)
    return growing(conclusion, " ".join(filter(None, said)), chances)


def _by_group(groups: list[Estimate], answering: Answering, conclusion: Conclusion) -> str:
    if len(answering.view._strata(answering.fit)) < 2 or not groups:
        return ""
    if [one.group for one in groups] == [{"sex": "F"}]:  # who are the whole study already
        return ""
    named, which = sorted(groups, key=lambda one: one.median), "By group"
    if len(groups) > _MOST_GROUPS_NAMED:
        named, which = [named[0], named[-1]], "The lowest and highest groups are"
    sizes, each = SampleSizes(answering.view, answering.fit), []
    for one in named:
        size = sizes.growth(one.group or {})
        few = f", from only {plural(size.animals, 'animal')}" if size.few else ""
        each.append(f"{stratum_name(one.group or {})}, {yearly_change(one.row)}{few}")
    return f"{which}{', at recent rates' if conclusion.change else ''}: {'; '.join(each)}."


def growth_cautions(answering: Answering, change: Direction | None) -> Iterator[Caution]:
    """Of the pup counts, the prior, and the ages that were never followed."""
    if not answering.has_growth or (row := answering.growth()) is None:
        return
    yield from _of_old_age(answering, change)
    yield from contradiction(answering.view.study, Estimate.of(GROWTH, row))
    if prior_mark(row):
        text = "The growth rate rests partly on its prior."
        yield Caution(text, because="the growth rate rests partly on its prior", place="elsewhere")


def cost_of_old_age(answering: Answering, recent: bool = False) -> float:
    """How much lower the median growth rate is, if survival falls after the oldest age followed."""
    name = "recent_growth_rate" if recent else "identified_growth_rate"
    held, lower = (answering.view._row(answering.fit, f"{one}{name}") for one in ("", "lower_"))
    return 0 if held is None or lower is None else held["q50"] - lower["q50"]


def _of_old_age(answering: Answering, change: Direction | None) -> Iterator[Caution]:
    """A limit of the study and no fault, so it leaves the trust as it is."""
    view, cost = answering.view, cost_of_old_age(answering, bool(change))
    share = view._row(answering.fit, UNFOLLOWED_BIRTHS)
    if cost < _SLIGHT or share is None:
        return
    oldest = view.variant(answering.fit).growth_ages
    last = view.results.config.population.max_age or view.study.max_age
    text = (
        f"About {share['q50']:.0%} of pups are born to mothers over {oldest}, an age past which no "
        f"marked animal was followed. If their survival falls steadily to nothing at {last}, "
        f"growth is {number(100 * cost, 1)}% a year lower, and the intervals allow for that. To "
        "narrow them, follow the marked animals for longer, or set population.max_age to the "
        "oldest age that is known."
    )
    yield Caution(text, place="growth")
