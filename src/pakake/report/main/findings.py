"""Every number and claim in the main report's text."""

from dataclasses import replace
from typing import Any

import numpy as np

from pakake._declaring import Fit
from pakake.fitting._columns import IDENTIFIED
from pakake.jsonfiles import read_json
from pakake.report._common.deciding import pup_trend
from pakake.report._common.verdict import meanings_grid
from pakake.report.main._assumptions import screen
from pakake.report.main._assumptions.leading import (
    answering_for,
    assumptions_file,
    chosen_model_settings,
    every_test,
)
from pakake.report.main._first_page import first_page
from pakake.report.main._sections import estimates, further_states
from pakake.report.main._sections.classical import classical_tests
from pakake.report.main._sections.effects import section, with_effects
from pakake.report.main._sections.key_rates import side_by_side
from pakake.report.main._sections.predictive import p_values_grid
from pakake.report.main.truth import truth_against_estimates
from pakake.report.results import Results
from pakake.report.tag_resight import comparison
from pakake.report.tag_resight import findings as shared
from pakake.report.tag_resight._first_page.seasons import standouts, year_effects
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.differences import differences
from pakake.report.tag_resight._shared.growth import growth_grid
from pakake.report.tag_resight.figures import sighting_rows
from pakake.report.tag_resight.view import Group, View
from pakake.report.wording import _is_identified, dashes
from pakake.resources import ROOT

_SURE = 0.975
_KEEPING = """\
# Add these settings to yours, to keep this model and its rivals from year to year. The screen of
# assumptions still runs, and the report says if newer data call for another model.
"""


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template. Those under `answer` are of the model that answers, and
    their namesakes outside it are of the leading model."""
    answering = answering_for(results)
    view, lead, kept = answering.view, answering.view.lead, chosen_model_settings(answering)
    everything = {
        name: _verdict(view, [fit for fit in results.plan.fits if fit.definition == name])
        for name in view.definitions
    }
    assumptions = every_test(view)
    tag_tables = {
        f.model: t for f in view.featured(lead.definition) if (t := shared.tag_loss(view, f))
    }
    truth, tags, growth = _truth(view), shared.tag_loss(view, lead), shared.growth(view, lead)
    counts = pup_trend(view.study)
    return first_page(answering, assumptions, everything[lead.definition]) | {
        "answer": _answer(answering),
        "chosen_model_file": _KEEPING + kept,
        "methods": shared.methods(view),
        "lead": next(j for j in everything[lead.definition]["models"] if j.fit == lead),
        "key_rates": key_rates(view, lead),
        "tags": tags,
        "tag_loss_table": tags and estimates.tag_loss_grid(tags, view.named(lead)),
        "tag_tables": tag_tables,
        "tags_table": estimates.tags_grid(view, tag_tables),
        "comparison_tables": [estimates.comparison_grid(view, *one) for one in everything.items()],
        "growth": growth,
        "growth_table": growth and growth_grid(Answering(view, lead), growth, counts),
        "sighting": _sighting(view, lead),
        "everything": everything,
        "definitions": {name: _definition(answering, name) for name in view.definitions},
        "exploratory": _exploratory(view),
        "checks": comparison.CHECKS,
        "misfit": comparison.MISFIT,
        "true_model_p_values": read_json(ROOT / "reports" / "true_model_p_values.json"),
        "truth": truth,
        "truth_table": estimates.truth_grid(truth),
        "check_tables": [p_values_grid(view), meanings_grid(results.checks(lead))],
        "pup_trend": counts,
        "assumptions": [test for test in assumptions if test.fit != lead],
        "assumptions_file": assumptions_file(view, assumptions),
        "screen": screen.section(view, kept if answering.fits != (lead,) else ""),
        "classical": classical_tests(results),
        "assumptions_table": side_by_side(view),
        "trusted": answering.fit,
        "further_states": further_states.topics(answering),
        "effects": [section(view, fit) for fit in with_effects(view)],
    }


def _answer(answering: Answering) -> dict[str, Any]:
    view, fit = answering.view, answering.fit
    tags, growth = shared._tag_loss_of(answering), shared._growth_of(answering)
    return {
        "fit": fit,
        "spanned": answering.spanned,
        "model": None if fit in view.featured(fit.definition) else _model(answering, fit),
        "sighting": _sighting(view, fit),
        "tags": tags,
        "tag_loss_table": tags
        and estimates.tag_loss_grid(tags, view.named(fit) + answering.spanned),
        "growth": growth,
        "growth_table": growth and growth_grid(answering, growth),
    }


def key_rates(view: View, fit: Fit) -> list[tuple[Group, Any]]:
    """Each group's rates, averaged over seasons."""
    groups = [group for rate in view.rates(fit) for group in view.groups(fit, rate, recruits=True)]
    return [(group, view.mean(fit, group)) for group in groups]


def _verdict(view: View, fits: list[Fit]) -> dict[str, Any]:
    found = comparison.verdict(view, fits)
    return found | {
        "ranking": estimates.ranking(view, found),
        "in_words": estimates.verdict(view, found),
        "table": estimates.verdict_grid(view, found),
    }


def _definition(answering: Answering, name: str) -> dict[str, Any]:
    view = answering.view
    first = view.lead.definition
    shifts = None if name == first else _against_first(view, name)
    model = view.results._names(view.lead)
    return {
        "verdict": _verdict(view, view.primary(name)),
        "models": [_model(answering, fit) for fit in view.featured(name)],
        "against_first": shifts,
        "differences": differences(shifts or {}, f"the {name} definition", (first, name), model),
    }


def _model(answering: Answering, fit: Fit) -> dict[str, Any]:
    """Only the model that answers spans the rivals, and names the seasons that stand out."""
    view, answers, name = answering.view, fit == answering.fit, answering.view.results._names(fit)
    own = answering if answers else Answering(view, fit)
    rates: dict[str, dict[str, Any]] = {}
    for rate in view.rates(fit):
        groups = view.groups(fit, rate)
        if groups:
            rates[rate] = {
                "means": [(group, own.mean(group)) for group in groups],
                "standouts": standouts(own, rate) if answers else [],
                "contrast": _contrast(view, fit, groups),
                "years": year_effects(view, fit, rate),
                "slopes": _slopes(view, fit, rate),
            }
    for rate, found in rates.items():
        found |= {
            "finding": estimates.finding(rate, found),
            "extremes": estimates.extremes(rate, found),
            "details": estimates.details(rate, found),
        }
    return {
        "fit": fit,
        "label": view.variant(fit).label,
        "rates": rates,
        "table": estimates.rates_grid(name, rates, own.spanned),
        "patterns": estimates.patterns_grid(name, rates),
    }


def _contrast(view: View, fit: Fit, groups: list[Group]) -> dict[str, Any] | None:
    """Breeders against non-breeders, at the youngest age shown for both."""
    group = next((group for group in groups if group.bred), None)
    if group is None:
        return None
    means = (view.mean(fit, replace(group, bred=bred)) for bred in (0, 1))
    if not all(row is None or _is_identified(row) for row in means):
        return None
    draws = view.rate_draws(fit, group)
    higher = float((draws.sel(bred=1) > draws.sel(bred=0)).mean())
    direction = "higher" if higher > _SURE else "lower" if higher < 1 - _SURE else None
    return {"group": group, "chance_higher": higher, "direction": direction}


def _slopes(view: View, fit: Fit, rate: str) -> list[dict[str, Any]]:
    if view.variant(fit).model.age != "linear":
        return []
    found = []
    for who, state in zip(view.states(fit), ("non-breeder", "breeder"), strict=False):
        slope = view.results.row(fit, "coefficient", term=f"{rate}, {state}, age")
        if slope is not None:
            trend = (
                ("rises" if slope["q50"] > 0 else "falls") if shared.excludes_zero(slope) else None
            )
            found.append({"who": who, "slope": slope, "trend": trend})
    return found


def _against_first(view: View, name: str) -> dict[str, Any] | None:
    """How far the leading model's mean rates move under another definition."""
    other = Fit(name, view.lead.model)
    changes = {rate: shared.shifts(view, view.lead, other, rate) for rate in view.rates(view.lead)}
    return {rate: change for rate, change in changes.items() if change} or None


def _sighting(view: View, fit: Fit) -> dict[str, Any]:
    rows = sighting_rows(view, fit)
    rows = rows[rows[IDENTIFIED] != 0]
    paired = rows.set_index(["season", "age_group", "seen_by", "bred"])["q50"].unstack("bred")
    paired = paired.reindex(columns=[0, 1]).dropna()
    odds = view.results.row(fit, "two_tag_log_odds_ratio")
    availability = view.results.rows(fit, "availability")
    found = {
        "typical": rows.groupby("seen_by")["q50"].median().sort_values(ascending=False).to_dict(),
        "pairs": len(paired),
        "breeders_higher": int((paired[1] > paired[0]).sum()),
        "odds_ratio": None
        if odds is None
        else np.exp(odds[["q2.5", "q50", "q97.5"]].astype(float)),
        "availability": {
            _class_in_words(row["availability_class"]): row for _, row in availability.iterrows()
        },
    }
    tag_loss, daily = bool(view.variant(fit).model.tag_loss), max(view.study.effort) > 1
    table = estimates.sighting_grid(view.results._names(fit), found, tag_loss, daily)
    return found | {"finding": estimates.sighting(found), "table": table}


def _class_in_words(name: str) -> str:
    ages, *state = dashes(name).split(", ")
    return f"for {state[0]}s of {ages}" if state else f"at {ages}"


def _exploratory(view: View) -> dict[str, Any] | None:
    if not view.exploratory:
        return None
    verdict = _verdict(view, view.featured(view.lead.definition) + view.exploratory)
    ranked = [j for j in verdict["models"] if j.rank and j.fit in view.exploratory]
    fit = min(ranked, key=lambda j: j.rank).fit if ranked else view.exploratory[0]
    curves = []
    for rate in view.rates(fit) if view.study.has_ages else ():
        for bred, who in enumerate(view.states(fit)):
            rows = view.by_age(fit, f"identified_{rate}", bred)
            rows = rows[rows[IDENTIFIED] != 0]
            if len(rows):
                peak, oldest = rows.loc[rows["q50"].idxmax()], rows.iloc[-1]
                curves.append({"rate": rate, "who": who, "peak": peak, "oldest": oldest})
    return {
        "verdict": verdict,
        "table": estimates.curves_grid(view.results._names(fit), curves),
        "fit": fit,
        "curves": curves,
        "names": [f.model for f in view.exploratory],
    }


def _truth(view: View) -> list[dict[str, Any]]:
    paired = truth_against_estimates(view)
    if paired.empty:
        return []
    paired["covered"] = paired["true_value"].between(paired["q2.5"], paired["q97.5"])
    paired["error"] = paired["q50"] - paired["true_value"]
    kinds = paired.groupby("kind", sort=False, as_index=False)
    return kinds.agg(
        n=("covered", "size"), covered=("covered", "sum"), error=("error", "mean")
    ).to_dict("records")
