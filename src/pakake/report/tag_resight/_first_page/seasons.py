"""The seasons in which a rate was clearly high or low."""

from typing import Any

from pakake._declaring import Fit
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.answers import Answer, standing_out
from pakake.report._common.deciding import SURE
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import Group, View

Standouts = list[dict[str, Any]]  # each has `who`, and the seasons that are `low` and `high`


def standouts(answering: Answering, rate: str) -> Standouts:
    """Those on which the model that answers and its rivals agree."""
    own, *others = (_of_fit(answering.view, fit, rate) for fit in answering.fits)
    for one in own:
        for other in (other for rival in others for other in rival if other["who"] == one["who"]):
            one |= {way: [s for s in one[way] if s in other[way]] for way in ("low", "high")}
    return own


def _of_fit(view: View, fit: Fit, rate: str) -> Standouts:
    by_rate = _against_the_median if view._has_season_covariate(fit, rate) else year_effects
    return by_rate(view, fit, rate)


def year_effects(view: View, fit: Fit, rate: str) -> Standouts:
    """For each breeding state: the `sd` of its year effect, and the seasons that stand out."""
    found, groups = [], view.groups(fit, rate)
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
            found.append({"who": group.state_label, "sd": sd, "low": list(low), "high": list(high)})
    return found


def _against_the_median(view: View, fit: Fit, rate: str) -> Standouts:
    """The seasons that stand out, when a covariate moves the rate as well as any year effect."""
    found = []
    for group in view.groups(fit, rate):
        seasons = _identified_seasons(view, fit, group)
        if not seasons:
            continue
        draws = view._draws(fit, group, by_season=True).sel(bred=group.bred, season=seasons)
        gap, season = draws - draws.median("season"), draws["season"].data + (rate == "breeding")
        low, high = ((side > 1e-9).mean(["chain", "draw"]).data > SURE for side in (-gap, gap))
        found.append({"who": group.who, "low": list(season[low]), "high": list(season[high])})
    # A covariate that acts on every age and state alike needs only one sentence.
    telling = [one | {"who": "animals"} for one in found]
    return telling[:1] if len(found) > 1 and all(one == telling[0] for one in telling) else found


def _identified_seasons(view: View, fit: Fit, group: Group) -> list[int]:
    rows = view._rows(fit, group.rate, **group.keys)
    return rows["season"][rows[IDENTIFIED] != 0].tolist()


def seasons_in_words(rate: str, years: Standouts) -> list[str]:
    """A sentence for each kind of animal that has a season that stands out."""
    subject, word = {
        "survival": ("Survival of {}", "after"),
        "breeding": ("Breeding by last season's {}", "in"),
    }[rate]
    each = (standing_out(subject.format(y["who"]), word, y["low"], y["high"]) for y in years)
    return list(filter(None, each))


def seasons_answer(answering: Answering) -> Answer:
    """To 'Did any season stand out?'"""
    view, fit = answering.view, answering.fit
    if not view._varies_by_season(fit):
        return Answer("This model cannot say.", "Its rates are the same in every season.")
    by_rate = {rate: standouts(answering, rate) for rate in view.rates(fit)}
    if not any(by_rate.values()):
        return Answer("This model cannot say.", "It gives no season a rate of its own.")
    most = max(
        (len(_identified_seasons(view, fit, g)) for g in view.groups(fit, "survival")), default=0
    )
    if most < 2:
        return Answer("The data cannot say.", "They identify too few seasons' rates to compare.")
    found = [said for rate, years in by_rate.items() for said in seasons_in_words(rate, years)]
    changing = any(
        f.is_of_time and f.function != "C" for r in by_rate for f in view._factors(fit, r)
    )
    if found:
        return Answer("Yes, apart from the trend." if changing else "Yes.", " ".join(found))
    if changing:
        return Answer("None clearly, apart from the trend.")
    if answering.rivals:
        return Answer("None clearly.", "No season stands out in both this model and its rival.")
    return Answer("None clearly.", "Every season's 95% interval includes the usual rate.")
