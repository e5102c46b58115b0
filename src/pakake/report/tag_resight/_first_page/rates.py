"""The first page's conclusion, rates and limits, from the tag-resight model that answers."""

from dataclasses import replace

import pandas as pd

from pakake._declaring import Fit
from pakake.fitting._columns import IDENTIFIED
from pakake.reading.values import simplify
from pakake.report._common.answers import Answer, in_100
from pakake.report._common.conclusion import Caution, Conclusion
from pakake.report._common.deciding import conclude
from pakake.report.tag_resight._first_page.cautions import cautions_of
from pakake.report.tag_resight._first_page.change import direction
from pakake.report.tag_resight._first_page.growth import chances_of_decline, growth_cautions
from pakake.report.tag_resight._shared.answering import Answering, prime_aged, young
from pakake.report.tag_resight.view import Group, View
from pakake.report.wording import _is_identified, and_list, plural, sentence, spans


def conclusion_of(answering: Answering, *more: Caution) -> Conclusion:
    """`more` are the report's own cautions."""
    change = direction(answering)
    cautions = [*more, *cautions_of(answering), *growth_cautions(answering, change)]
    chances = chances_of_decline(answering, change).values()
    results, estimates = answering.view.results, answering.estimates
    found = conclude(results, answering.fit, estimates, cautions, chances, change)
    return replace(found, models=[fit.name for fit in answering.fits])


def rates_answer(answering: Answering) -> Answer:
    """For the young and the youngest adults, who are most of a population."""
    view, fit = answering.view, answering.fit
    adult = view.variant(fit).model.age_classes[0]

    def typical(rate: str) -> list[tuple[Group, pd.Series]]:
        groups = dict.fromkeys(young(view, fit, rate) + prime_aged(view, fit, rate))
        rows = [(group, answering.mean(group)) for group in groups]
        return [(group, row) for group, row in rows if row is not None and _is_identified(row)]

    def who(group: Group) -> str:
        is_young = group.ages and 0 < group.ages[-1] < adult
        return f"young aged {group.age_label}" if is_young else group.who

    survival = and_list(f"{in_100(row)} {who(group)}" for group, row in typical("survival"))
    breeding = and_list(f"{in_100(row)} {group.state_label}" for group, row in typical("breeding"))
    if not (survival or breeding):
        return Answer("The data cannot say.")
    said = [f"Each year {survival} survive."] if survival else []
    if breeding:
        said.append(f"Of those adults, {breeding} then breed.")
    if (age := answering.row("age_at_first_breeding")) is not None:
        said.append(
            "Those non-breeders have bred before. The mean age at first breeding is "
            f"{age['q50']:.1f}."
        )
    if (stays := answering.row("fidelity")) is not None:
        said.append(f"Of the survivors, {100 * (1 - stays['q50']):.0f} in 100 leave for good.")
    if direction(answering):
        said.append("These are means over the whole study.")
    return Answer("", " ".join(filter(None, [*said, _whose_rates(view, fit)])))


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
    return [*limits, *_seasons_left_out(view, fit)]


def _seasons_left_out(view: View, fit: Fit) -> list[str]:
    """Those that no group's rate is identified in."""
    said = []
    for rate in view.rates(fit):
        each = [view._rows(fit, rate, **group.keys) for group in view.groups(fit, rate)]
        identified = pd.concat(each).groupby("season")[IDENTIFIED].max() if each else pd.Series()
        if identified.any() and (seasons := identified.index[identified == 0].tolist()):
            when = f"in the year after {spans(seasons)}"
            if rate == "breeding":
                when = f"in {spans(season + 1 for season in seasons)}"
            said.append(f"The data do not identify {rate} {when}, so no average includes it.")
    return said
