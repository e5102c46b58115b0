"""Every number and claim in the main report's text."""

import textwrap
from typing import Any

from markupsafe import Markup

from pakake._analyses import plan
from pakake._declaring import OUTLOOK, Fit
from pakake._words.filters import estimate, number, sentence
from pakake._words.macros import say
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.fitting._columns import IDENTIFIED
from pakake.jsonfiles import read_json
from pakake.report._common.deciding import settings_that_add_nothing
from pakake.report._common.fits import variables_that_name_fits
from pakake.report._common.grid import Grid
from pakake.report._common.naming import definition_shown, model_name, names_of
from pakake.report._common.verdict import meanings_grid, p_values_of
from pakake.report.main import _former, _types
from pakake.report.main._assumptions import leading, screen
from pakake.report.main._first_page import first_page
from pakake.report.main._sections import further_states
from pakake.report.main._sections.by_season import by_season_grids, rates_by_season
from pakake.report.main._sections.classical import classical_tests
from pakake.report.main._sections.effects import section, with_effects
from pakake.report.main._sections.estimates import model_findings
from pakake.report.main._sections.key_rates import side_by_side
from pakake.report.main._sections.m_array import m_array_grid
from pakake.report.main._sections.misreads import likely_misreads
from pakake.report.main._sections.model_table import tabulate_models
from pakake.report.main._sections.predictive import p_values_grid
from pakake.report.main._sections.ranking import compared, comparison_grid
from pakake.report.main._sections.sighting import sighting_findings
from pakake.report.main.truth import truth_against_estimates
from pakake.report.results import Results
from pakake.report.tag_resight import comparison
from pakake.report.tag_resight import findings as shared
from pakake.report.tag_resight._first_page.pup_counts import pup_trend
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.differences import differences
from pakake.report.tag_resight._shared.growth import growth_grid, growth_of
from pakake.report.tag_resight._shared.tags import tag_loss_grid, tag_loss_of
from pakake.report.tag_resight._shared.types import TagLossRates
from pakake.report.tag_resight.view import Group, View
from pakake.resources import ROOT


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template. Those under `answer` are of the model that answers, and
    their namesakes outside it are of the leading model."""
    answering = leading.answering_for(results)
    view, lead = answering.view, answering.view.lead
    kept = leading.chosen_model_settings(answering)
    everything = {
        name: compared(view, [fit for fit in results.plan.fits if fit.definition == name])
        for name in view.definitions
    }
    assumptions, truth = leading.every_test(view), _truth(view)
    tag_tables = {
        f.model: t for f in view.featured(lead.definition) if (t := shared.tag_loss(view, f))
    }
    inapplicable = set(settings_that_add_nothing(results, lead))
    keeping = textwrap.wrap(say.assumptions.keeping_comment(), 98)
    classical, by_season = classical_tests(results), rates_by_season(answering)
    models, misreads = tabulate_models(view, classical.c_hat), likely_misreads(answering)
    return {
        **variables_that_name_fits(view.results),
        **first_page(answering, assumptions, everything[lead.definition]),
        **_former.of_the_leading_model(answering),
        "answer": _answer(answering),
        "chosen_model_file": "".join(f"# {line}\n" for line in keeping) + kept,
        "methods": shared.methods(view),
        **_methods_apart(answering),
        "settings_table": _settings_grid(inapplicable),
        "lead": next(j for j in everything[lead.definition]["models"] if j.fit == lead),
        "key_rates": key_rates(view, lead),
        "tag_tables": tag_tables,
        "tags_table": _tags_grid(view, tag_tables),
        "comparison_tables": [comparison_grid(view, *one) for one in everything.items()],
        "everything": everything,
        "definitions": {name: _definition(answering, name) for name in view.definitions},
        "exploratory": _exploratory(view),
        "checks": comparison.CHECKS,
        "checked_counts": say.checks.counts_compared([*p_values_of(results.checks(lead))]),
        "misfit": comparison.MISFIT,
        "true_model_p_values": read_json(ROOT / "reports" / "true_model_p_values.json"),
        "truth": truth,
        "truth_table": _truth_grid(truth),
        "check_tables": [p_values_grid(view), meanings_grid(results.checks(lead), inapplicable)],
        "pup_trend": pup_trend(view.study),
        "assumptions": [test for test in assumptions if test.fit != lead],
        "assumptions_file": leading.assumptions_file(view, assumptions),
        "screen": screen.section(view, kept if answering.fits != (lead,) else ""),
        "classical": classical,
        "model_table": models,
        "by_season": by_season_grids(answering, by_season),
        "m_array": m_array_grid(results),
        "main_tables": {
            "model_table": models.table,
            "model_averaged_rates": models.averaged_rates,
            "rates_by_season": by_season,
            "likely_misreads": misreads.table,
        },
        "misreads": misreads,
        "has_outlook": not plan(results.config, OUTLOOK, results.study).skipped,
        "assumptions_table": side_by_side(view),
        "further_states": further_states.topics(answering),
        "effects": [section(view, fit) for fit in with_effects(view)],
    }


def key_rates(view: View, fit: Fit) -> list[tuple[Group, Any]]:
    """Each group's rates, averaged over seasons."""
    groups = [group for rate in view.rates(fit) for group in view.groups(fit, rate, recruits=True)]
    return [(group, view.mean(fit, group)) for group in groups]


def _methods_apart(answering: Answering) -> dict[str, Any]:
    """The methods of the model that answers, and those of the others, whose options are described
    only if it lacks them."""
    view, own = answering.view, shared.methods(answering.view, [answering.fit])
    others = [fit for fit in view.results.plan.fits if fit.model != answering.fit.model]
    rest = shared.methods(view, others, answering.fit) if others else None
    if rest:
        rest["options"] = {
            key: [one for one in given if one not in own["options"][key]]
            if key in ("formulas", "fixed", "priors") or not own["options"][key]
            else []
            for key, given in rest["options"].items()
        }
    return {"answer_methods": own, "other_methods": rest, "rivals": answering.rivals}


def _settings_grid(inapplicable: set[str]) -> Grid:
    rows = [
        [sentence(one.words), Markup("<code>{}</code>").format(one.setting)]
        for one in ASSUMPTIONS.values()
        if one.setting not in inapplicable
    ]
    return Grid("settings", say.main.settings_table(), ["To allow for", "Setting"], rows, 9)


def _answer(answering: Answering) -> _types.AnswerFindings:
    view, fit = answering.view, answering.fit
    tags, growth = tag_loss_of(answering), growth_of(answering)
    source = view.named(fit) + answering.spanned
    return {
        "fit": fit,
        "spanned": answering.spanned,
        "model": None if fit in view.featured(fit.definition) else model_findings(answering, fit),
        "sighting": sighting_findings(view, fit),
        "tags": tags,
        "tag_loss_table": tag_loss_grid(tags, source) if tags else None,
        "growth": growth,
        "growth_table": growth_grid(answering, growth) if growth else None,
    }


def _definition(answering: Answering, name: str) -> _types.DefinitionFindings:
    view, lead = answering.view, answering.view.lead
    rates = view.rates(lead) if name != lead.definition else []
    other = Fit(name, lead.model)
    shifts = {rate: moves for rate in rates if (moves := shared.shifts(view, lead, other, rate))}
    cause, model = say.tag_resight.other_definition(name), model_name(view.results, lead)
    return {
        "verdict": compared(view, view.primary(name)),
        "models": [model_findings(answering, fit) for fit in view.featured(name)],
        "against_first": shifts or None,
        "differences": differences(shifts, cause, (lead.definition, name), model),
    }


def _tags_grid(view: View, by_model: dict[str, TagLossRates]) -> Grid | None:
    if not by_model:
        return None
    each = [tags["rates"] for tags in by_model.values()]
    changes = [change for change, row in each[0].items() if row is not None]
    rows = [[*map(str, change), *(estimate(own[change]) for own in each)] for change in changes]
    definition = definition_shown(view.results, view.lead.definition)
    header = ["Tags before", "Tags after", *map(names_of(view.results).label, by_model)]
    return Grid("tags", say.main.tags_table(definition), header, rows, 0)


def _exploratory(view: View) -> _types.Exploratory | None:
    if not view.exploratory:
        return None
    verdict = compared(view, view.featured(view.lead.definition) + view.exploratory)
    ranks = {j.fit: j.rank for j in verdict["models"] if j.rank and j.fit in view.exploratory}
    fit = min(ranks, key=ranks.__getitem__, default=view.exploratory[0])
    curves = []
    for rate in view.rates(fit) if view.study.has_ages else ():
        for bred, who in enumerate(view.states(fit)):
            rows = view.by_age(fit, f"identified_{rate}", bred)
            rows = rows[rows[IDENTIFIED] != 0]
            if len(rows):
                peak, oldest = rows.loc[rows["q50"].idxmax()], rows.iloc[-1]
                curves.append(_types.Curve(rate=rate, who=who, peak=peak, oldest=oldest))
    return {
        "verdict": verdict,
        "table": _curves_grid(model_name(view.results, fit), curves),
        "fit": fit,
        "curves": curves,
        "names": [f.model for f in view.exploratory],
    }


def _curves_grid(name: str, curves: list[_types.Curve]) -> Grid:
    rows = [
        [sentence(f"{one['rate']} of {one['who']}")]
        + [cell for r in (one["peak"], one["oldest"]) for cell in (number(r["age"]), estimate(r))]
        for one in curves
    ]
    header = ["Rate", "Highest at age", "Estimate there", "Oldest age", "Estimate there"]
    return Grid(None, say.main.curves_table(name), header, rows)


def _truth(view: View) -> list[_types.Coverage]:
    paired = truth_against_estimates(view)
    if paired.empty:
        return []
    paired["covered"] = paired["true_value"].between(paired["q2.5"], paired["q97.5"])
    paired["error"] = paired["q50"] - paired["true_value"]
    kinds = paired.groupby("kind", sort=False, as_index=False)
    return kinds.agg(
        n=("covered", "size"), covered=("covered", "sum"), error=("error", "mean")
    ).to_dict("records")


def _truth_grid(kinds: list[_types.Coverage]) -> Grid:
    rows = [
        [sentence(k["kind"]), number(k["n"]), number(k["covered"]), number(k["error"], 3)]
        for k in kinds
    ]
    header = ["Rates", "Estimated", "Covered", "Mean of median minus truth"]
    return Grid("truth", say.main.truth_table(), header, rows)
