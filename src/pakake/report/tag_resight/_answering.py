"""The first page's answers, from one tag-resight fit."""

from typing import Any

from pakake._declaring import Fit
from pakake.report._answers import Answer, growing, in_100, standing_out, verdict_of, yearly_change
from pakake.report._parts import prior_mark
from pakake.report._pup_trend import pup_trend
from pakake.report.tag_resight import findings as shared
from pakake.report.tag_resight._effects import strata_of, stratum_name
from pakake.report.tag_resight.view import Group, View
from pakake.report.wording import and_list, plural, sentence


def growth_answer(view: View, fit: Fit) -> Answer:
    growth, trend = shared.growth(view, fit), pup_trend(view.study)
    counts = (
        f"Pup counts, which the model does not use, changed by {yearly_change(trend)}."
        if trend
        else ""
    )
    if not growth:
        needs = "A growth rate needs females followed from birth, with their breeding states."
        return Answer("The resightings cannot say.", f"{needs} {counts}".strip())
    mean = growth["mean"]
    more = f"At the estimated rates it changes by {yearly_change(mean)}. {counts}".strip()
    apart = trend and (trend["q2.5"] > mean["q97.5"] or trend["q97.5"] < mean["q2.5"])
    both = [trend or mean, mean]
    if apart and (all(one["q97.5"] < 1 for one in both) or all(one["q2.5"] > 1 for one in both)):
        more, apart = f"{more} The two agree on the direction, but not on the pace.", False
    doubts = {
        " The two disagree, so rely on neither alone.": apart,
        " The estimate rests partly on its prior.": prior_mark(mean),
        " The model fails a check of fit.": verdict_of(view.results, fit).failed,
    }
    said = "".join(filter(doubts.get, doubts))
    return growing(view.results, fit, growth["below_1"], more + said, doubted=bool(said))


def rates_answer(view: View, fit: Fit) -> Answer:
    """For the young and the youngest adults, who are most of a population."""
    adult = view.variant(fit).model.age_classes[0]

    def typical(rate: str) -> list[tuple[Group, Any]]:
        groups = view.groups(fit, rate)
        first = min((g.age or 0 for g in groups if (g.age or 0) >= adult), default=adult)
        rows = [(g, view.mean(fit, g)) for g in groups if (g.age or 0) <= first]
        return [(group, row) for group, row in rows if row is not None]

    def who(group: Group) -> str:
        if not group.ages or group.ages[-1] >= adult:
            return group.who
        return "pups" if group.ages == range(1) else f"young aged {group.age_label}"

    survival = and_list(f"{in_100(row)} {who(group)}" for group, row in typical("survival"))
    breeding = and_list(f"{in_100(row)} {group.state_label}" for group, row in typical("breeding"))
    stratum = stratum_name(strata_of(view, fit)[0])
    more = [f"Of those adults, {breeding} then breed." * bool(breeding)]
    more.append(f"These are for {stratum}." * bool(stratum))
    return Answer("", " ".join(filter(None, [f"Each year {survival} survive.", *more])))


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
    if not view.variant(fit).model.year_effects:
        return Answer("This model cannot say.", "Its rates are the same in every season.")
    found = [s for r in view.rates(fit) for s in seasons_in_words(r, year_effects(view, fit, r))]
    if found:
        return Answer("Yes.", " ".join(found))
    return Answer("None clearly.", "Every season's 95% interval includes the usual rate.")


def basis(view: View) -> str:
    animals = plural(view.study.animals, "marked animal")
    return sentence(
        f"the estimates rest on {animals} and {plural(view.study.resightings, 'animal-season')} of "
        "resighting."
    )


def model_limits(view: View, fit: Fit) -> list[str]:
    limits = [
        "An animal that leaves the study sites for good counts as dead, so survival is too low if"
        " many do."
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
    if shared.growth(view, fit):
        limits.append(
            "The growth rate leaves out pups that die before they are tagged, and animals that "
            "arrive from elsewhere."
        )
    return limits
