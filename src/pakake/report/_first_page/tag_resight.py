"""The first page's answers and cautions, from one tag-resight fit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pakake._declaring import Fit
from pakake.reading.values import simplify
from pakake.report._first_page.answers import (
    Answer,
    growing,
    in_100,
    standing_out,
    yearly_change,
)
from pakake.report._first_page.conclusion import Caution, Conclusion, Estimate
from pakake.report._first_page.deciding import GROWTH, SURE, conclude, contradiction, pup_trend
from pakake.report._first_page.estimates import (
    chance_of_decline,
    estimates,
    growth_rows,
    prime_aged,
)
from pakake.report._tables.grid import prior_mark
from pakake.report._topics.effects import stratum_name
from pakake.report.tag_resight.view import Group, View
from pakake.report.wording import and_list, plural, sentence
from pakake.tag_resight.variant import _other_marks_tell

_MOST_GROUPS_NAMED = 4


def growth_answer(view: View, fit: Fit, conclusion: Conclusion) -> Answer:
    trend = pup_trend(view.study)
    counts = (
        f"Pup counts, which the model does not use, changed by {yearly_change(trend)}."
        if trend
        else ""
    )
    rates = [one for one in conclusion.estimates if one.quantity == GROWTH]
    if not rates:
        needs = "A growth rate needs females followed from birth, with their breeding states."
        return Answer("The resightings cannot say.", f"{needs} {counts}".strip())
    whole, *groups = rates
    subject = "the whole study" if len(groups) > 1 else "it"
    said = [f"At the estimated rates {subject} changes by {yearly_change(whole.row)}."]
    if len(groups) > 1:
        groups.sort(key=lambda one: one.median)
        named, which = groups, "By group"
        if len(groups) > _MOST_GROUPS_NAMED:
            named, which = [groups[0], groups[-1]], "The lowest and highest groups are"
        each = (f"{stratum_name(one.group or {})}, {yearly_change(one.row)}" for one in named)
        said.append(f"{which}: {'; '.join(each)}.")
    return growing(conclusion, " ".join(filter(None, [*said, counts])))


def rates_answer(view: View, fit: Fit) -> Answer:
    """For the young and the youngest adults, who are most of a population."""
    adult = view.variant(fit).model.age_classes[0]

    def typical(rate: str) -> list[tuple[Group, Any]]:
        young = [g for g in view.groups(fit, rate) if g.age is not None and g.age < adult]
        rows = [(group, view.mean(fit, group)) for group in young + prime_aged(view, fit, rate)]
        return [(group, row) for group, row in rows if row is not None]

    def who(group: Group) -> str:
        young = group.ages and 0 < group.ages[-1] < adult
        return f"young aged {group.age_label}" if young else group.who

    survival = and_list(f"{in_100(row)} {who(group)}" for group, row in typical("survival"))
    breeding = and_list(f"{in_100(row)} {group.state_label}" for group, row in typical("breeding"))
    more = [f"Of those adults, {breeding} then breed." * bool(breeding)]
    if (age := view._row(fit, "age_at_first_breeding")) is not None:
        more.append(
            "Those non-breeders have bred before. The mean age at first breeding is "
            f"{age['q50']:.1f}."
        )
    if (stays := view._row(fit, "fidelity")) is not None:
        more.append(f"Of the survivors, {100 * (1 - stays['q50']):.0f} in 100 leave for good.")
    more.append(_whose_rates(view, fit))
    return Answer("", " ".join(filter(None, [f"Each year {survival} survive.", *more])))


def _whose_rates(view: View, fit: Fit) -> str:
    strata = view._rate_strata(fit)
    named = set().union(*(view.names(fit, rate) for rate in view.rates(fit)))
    measured = named - {simplify(name) for name in strata}
    averaged = [
        c.name for c in view.study.covariates if c.kind == "animal" and simplify(c.name) in measured
    ]
    whole = view._whole_study(fit).replace("whole", "the whole")
    whom = [f"for {whole}"] * bool(strata) + [f"at the mean {and_list(averaged)}"] * bool(averaged)
    return f"These are {', '.join(whom)}." if whom else ""


def year_effects(view: View, fit: Fit, rate: str) -> list[dict[str, Any]]:
    """For each breeding state: the size of its year effect, and the seasons that stand out."""
    found = []
    for group in {group.bred: group for group in view.groups(fit, rate)}.values():
        sd = view.results.row(fit, f"{rate}_year_sd", bred=group.bred)
        if sd is not None:
            effects = view.results.rows(fit, f"{rate}_year_effect", bred=group.bred)
            season = effects["season"] + (rate == "breeding")
            low, high = season[effects["q97.5"] < 0], season[effects["q2.5"] > 0]
            found.append({"who": group.state_label, "sd": sd, "low": list(low), "high": list(high)})
    return found


def seasons_in_words(rate: str, years: list[dict[str, Any]]) -> list[str]:
    subject, word = {
        "survival": ("Survival of {}", "after"),
        "breeding": ("Breeding by last season's {}", "in"),
    }[rate]
    each = (standing_out(subject.format(y["who"]), word, y["low"], y["high"]) for y in years)
    return list(filter(None, each))


def seasons_answer(view: View, fit: Fit) -> Answer:
    if not view._varies_by_season(fit):
        return Answer("This model cannot say.", "Its rates are the same in every season.")
    found = []
    for rate in view.rates(fit):
        by_rate = _against_the_median if view._has_season_covariate(fit, rate) else year_effects
        found += seasons_in_words(rate, by_rate(view, fit, rate))
    if found:
        return Answer("Yes.", " ".join(found))
    return Answer("None clearly.", "Every season's 95% interval includes the usual rate.")


def _against_the_median(view: View, fit: Fit, rate: str) -> list[dict[str, Any]]:
    """The seasons that stand out, when a covariate moves the rate as well as any year effect."""
    found = []
    for group in view.groups(fit, rate):
        draws = view._seasonal_draws(fit, group).sel(bred=group.bred)
        gap, season = draws - draws.median("season"), draws["season"].data + (rate == "breeding")
        low, high = ((side > 1e-9).mean(["chain", "draw"]).data > SURE for side in (-gap, gap))
        found.append({"who": group.who, "low": list(season[low]), "high": list(season[high])})
    # A covariate that acts on every age and state alike needs only one sentence.
    if len(found) > 1 and all(one | {"who": ""} == found[0] | {"who": ""} for one in found):
        return [found[0] | {"who": "animals"}]
    return found


def basis(view: View) -> str:
    animals = plural(view.study.animals, "marked animal")
    return sentence(
        f"the estimates rest on {animals} and {plural(view.study.resightings, 'animal-season')} of "
        "resighting."
    )


def model_limits(view: View, fit: Fit) -> list[str]:
    limits = [
        "Survival and growth include the animals that have left. They rest on a death being as "
        "likely to be found wherever it happens."
        if view.variant(fit).model.emigration
        else "An animal that leaves the study sites for good counts as dead, so survival is too low"
        " if many do."
    ]
    if not view.variant(fit).model.tag_loss and "tag" in view.study.marks:
        limits.append(
            "Tag loss is not modelled, so an animal that loses her last tag counts as dead."
        )
    if (
        "M" in view.study.sexes
        and "F" in view.study.sexes
        and "sex" not in view.names(fit, "survival")
    ):
        limits.append("Survival is that of females and males together.")
    if view.variant(fit).growth_ages:
        limits.append(
            "The growth rate leaves out pups that die before they are tagged, and animals that "
            "arrive from elsewhere."
        )
    return limits


def conclusion_of(view: View, fit: Fit, *more: Caution, rival: Fit | None = None) -> Conclusion:
    cautions = [*more, *_of_marks(view, fit), *_of_sexes(view, fit), *_of_growth(view, fit)]
    if view.variant(fit).model.emigration:
        text = "If deaths elsewhere are found less often, survival is higher than shown."
        cautions.append(Caution(text))
    decline = chance_of_decline(view, fit, rival)
    found = conclude(view.results, fit, estimates(view, fit, rival), cautions, decline)
    return replace(found, models=[fit.name, rival.name]) if rival else found


def _of_marks(view: View, fit: Fit) -> Iterator[Caution]:
    tag_loss = view.variant(fit).model.tag_loss
    if tag_loss == "independent":
        yield Caution(
            "Each tag is assumed to be lost independently. If both tend to go together, survival "
            "and growth are higher than shown."
        )
    elif tag_loss and not _other_marks_tell(view.study):
        yield Caution(
            "With too few brands or chips, losing both tags looks just like dying, so survival and "
            "growth rest on the prior. More draws will not help. Set tag_loss to independent.",
            "unreliable",
            "death cannot be told from tag loss",
            "banner",
            "These data cannot inform tag_loss: free.",
        )
    elif not tag_loss and "tag" in view.study.marks:
        text = "Tag loss is not modelled. If tags are lost, survival and growth are underestimated."
        yield Caution(text, place="elsewhere")


def _of_sexes(view: View, fit: Fit) -> Iterator[Caution]:
    """Without breeding states, the survival of both sexes together is a fair answer."""
    pooled = len(view.study.sexes) > 1 and "sex" not in view.names(fit, "survival")
    if pooled and view.variant(fit).breeding:
        text = "Survival is that of females and males together. Add sex to effects.survival."
        yield Caution(text, "with_care", "the model pools the sexes")


def _of_growth(view: View, fit: Fit) -> Iterator[Caution]:
    if rows := growth_rows(view, fit, {}):
        yield from contradiction(view.study, Estimate.of(GROWTH, *rows))
        if prior_mark(rows[0]):
            text = "The growth rate rests partly on its prior."
            yield Caution(
                text, because="the growth rate rests partly on its prior", place="elsewhere"
            )
