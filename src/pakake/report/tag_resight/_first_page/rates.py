"""The first page's conclusion, rates and limits, from the tag-resight model that answers."""

from dataclasses import replace

import pandas as pd

from pakake._declaring import Fit
from pakake._words.macros import paragraph, say
from pakake.config._relaxing import model_named
from pakake.fitting._columns import IDENTIFIED
from pakake.reading.values import simplify
from pakake.report._common.answers import Answer
from pakake.report._common.conclusion import Caution, Conclusion
from pakake.report._common.deciding import conclude
from pakake.report._common.grid import is_identified
from pakake.report.tag_resight._first_page.cautions import cautions_of
from pakake.report.tag_resight._first_page.change import direction
from pakake.report.tag_resight._first_page.growth import chances_of_decline, growth_cautions
from pakake.report.tag_resight._shared.answering import Answering, prime_aged, young
from pakake.report.tag_resight._shared.summaries import rate_strata, summary_rows
from pakake.report.tag_resight.view import Group, View


def conclusion_of(answering: Answering, *more: Caution) -> Conclusion:
    """The trust, the trend and every caution. `more` are the report's own cautions."""
    change = direction(answering)
    cautions = [*more, *cautions_of(answering), *growth_cautions(answering, bool(change))]
    chances = chances_of_decline(answering, bool(change)).values()
    results, estimates = answering.view.results, answering.estimates
    conclusion = conclude(results, answering.fit, estimates, cautions, chances, change)
    return replace(conclusion, models=[fit.name for fit in answering.fits])


def answer(answering: Answering) -> Answer:
    """The answer to 'What are the rates?'

    It is for the young and the youngest adults, who are most of a population.
    """
    view, fit = answering.view, answering.fit
    adult = view.variant(fit).model.age_classes[0]

    def typical(rate: str) -> list[tuple[Group, pd.Series]]:
        groups = dict.fromkeys(young(view, fit, rate) + prime_aged(view, fit, rate))
        rows = [(group, answering.mean(group)) for group in groups]
        return [(group, row) for group, row in rows if row is not None and is_identified(row)]

    def who(group: Group) -> str:
        is_young = group.ages and 0 < group.ages[-1] < adult
        return f"young aged {group.age_label}" if is_young else group.who

    survival = [(who(group), row) for group, row in typical("survival")]
    breeding = [(group.who, row) for group, row in typical("breeding")]
    if not (survival or breeding):
        return Answer(say.answers.data_cannot_say())
    first_age, fidelity = answering.row("age_at_first_breeding"), answering.row("fidelity")
    rates = say.rates.rates(survival, breeding, first_age, fidelity, bool(direction(answering)))
    return Answer("", paragraph(rates, _whose_rates(answering)))


def _whose_rates(answering: Answering) -> str:
    view, fit = answering.view, answering.fit
    strata = rate_strata(view.results, fit)
    named = set().union(*(view.names(fit, rate) for rate in view.rates(fit)))
    measured = named - {simplify(name) for name in strata}
    averaged = [
        c.name for c in view.study.covariates if c.kind == "animal" and simplify(c.name) in measured
    ]
    whom = answering.whole_study if strata else None
    return say.rates.whose(whom, averaged) if strata or averaged else ""


def basis(view: View) -> str:
    """A sentence on how much data the estimates rest on."""
    return say.rates.basis(view.study.animals, view.study.resightings)


def model_limits(view: View, fit: Fit) -> list[str]:
    """Sentences on what a fit's model leaves out, for the closing section."""
    variant = view.variant(fit)
    limits = [say.rates.leaving_limit(variant.model.emigration)]
    # Where the data rule tag loss out, the plan's notes say so.
    if not model_named(view.results.config, fit.model).tag_loss and "tag" in view.study.marks:
        limits.append(say.rates.tag_loss_limit())
    if variant.growth_ages:
        limits.append(say.rates.growth_limit())
    return [*limits, *_seasons_left_out(view, fit)]


def _seasons_left_out(view: View, fit: Fit) -> list[str]:
    """Those that no group's rate is identified in."""
    said = []
    for rate in view.rates(fit):
        each = [
            summary_rows(view.results, fit, rate, **group.keys) for group in view.groups(fit, rate)
        ]
        identified = pd.concat(each).groupby("season")[IDENTIFIED].max() if each else pd.Series()
        if identified.any() and (seasons := identified.index[identified == 0].tolist()):
            if rate == "breeding":  # it goes by the season that ends the interval
                seasons = [season + 1 for season in seasons]
            said.append(say.rates.unidentified_seasons_limit(rate, seasons))
    return said
