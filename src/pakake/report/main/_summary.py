"""The main report's first page."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pakake._declaring import Fit
from pakake.report._answers import Answers, misfit_limits, trust
from pakake.report._parts import Grid, prior_mark
from pakake.report._support import HEADING, KeyRate, Support, legend, weak_rates
from pakake.report.main._assumptions import Tested, heading, tested
from pakake.report.tag_resight import _answering
from pakake.report.tag_resight._behind import MEANING, Behind
from pakake.report.tag_resight._effects import strata_of, stratum_name, who_in
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list, estimate, sentence

_HEADINGS = {"survival": "Survival to next season", "breeding": "Breeding next season"}
_IN_A_SENTENCE = {
    _HEADINGS["survival"]: "survival of {}",
    _HEADINGS["breeding"]: "breeding of {}",
    "Tags lost in a year": "going from {}",
    "Growth rate": "the growth rate ({})",
}
_TAG_CHANGES = {(1, 0): "one tag to none", (2, 1): "two tags to one", (2, 0): "two tags to none"}


def trusted(view: View) -> Fit:
    """The model to go by: one that shows the leading model's assumptions to fail, if any does."""
    for fit in view.assumed:
        failed = any(one.state == "fails" for one in tested(view, fit).assumptions)
        if failed and not view.results.convergence(fit).problems:
            return fit
    return view.lead


def first_page(view: View, tests: list[Tested], ranking: dict[str, Any]) -> dict[str, Any]:
    """`ranking` is of the models under the first definition."""
    results, fit = view.results, trusted(view)
    grid, rates = _key_rates(view, fit)
    said = [f"{t.headline} {t.explanation}" for t in tests if not t.alarm]
    basis, names = _answering.basis(view), results._names
    if fit != view.lead:
        basis += f" These answers come from the {names(fit)}, in place of the {names(view.lead)}."
    else:
        said.insert(0, _against_the_others(view, ranking))
    doubted = any(test.alarm for test in tests)
    judged = trust(results, fit, basis, *said, doubted=doubted)
    answers = Answers(
        _answering.growth_answer(view, fit),
        _answering.rates_answer(view, fit),
        _answering.seasons_answer(view, fit),
        judged,
        misfit_limits(results, *dict.fromkeys([view.lead, fit])),
        [*_untested(view, tests), *weak_rates(rates), *_answering.model_limits(view, fit)],
    )
    return {"answers": answers, "key_rates_table": grid}


def _against_the_others(view: View, ranking: dict[str, Any]) -> str:
    lead = next(one for one in ranking["models"] if one.fit == view.lead)
    if len(ranking["models"]) == 1 or not lead.rank:
        return ""
    if lead.rank == 1:
        return "It also predicts best of the models fitted."
    if lead.behind.clear:
        return f"The {view.results._names(ranking['best'].fit)} predicts clearly better."
    return "No other model predicts clearly better."


def _untested(view: View, tests: list[Tested]) -> Iterator[str]:
    if not tests and not view.variant(view.lead).model.presence_memory:
        yield "No model was fitted to test for missed pups or lasting absence."
    for test in tests:
        if failed := [one.claim for one in test.assumptions if one.state == "fails"]:
            name = view.results._names(view.lead)
            yield f"The {name} wrongly assumes that {and_list(failed, 'and that')}."
        if unclear := [one.claim for one in test.assumptions if one.state == "unclear"]:
            yield f"The data cannot tell whether {and_list(unclear, 'or whether')}."


def _key_rates(view: View, relied_on: Fit) -> tuple[Grid, list[KeyRate]]:
    """The leading model's rates, beside those of each model that tests its assumptions."""
    results, lead, fits = view.results, view.lead, [view.lead, *view.assumed]
    apart, behind = any("pup" in view.names(fit, "survival") for fit in fits), Behind(view, lead)
    rows, rates = list[list[str]](), list[KeyRate]()

    def add(kind: str, who: str, quantity: str, keys: dict[str, Any], support: Support) -> None:
        found = {f: results.row(f, quantity, **keys) if _has(view, f, keys) else None for f in fits}
        if (row := found[lead]) is not None:
            places, repeated = 2 + ("growth" in quantity), any(r[0] == kind for r in rows)
            cells = [estimate(one, places) + prior_mark(one) for one in found.values()]
            rows.append(["" if repeated else kind, sentence(who), str(support), *cells])
            rate = KeyRate(_IN_A_SENTENCE[kind].format(who), row, support)
            rates.append(rate if (own := found[relied_on]) is None else replace(rate, row=own))

    for rate in view.rates(lead):
        for stratum in strata_of(view, lead):
            for group in view.groups(lead, rate, recruits=True, pups_apart=apart):
                who = ": ".join(filter(None, [stratum_name(stratum), who_in(stratum, group)]))
                keys = {**group.keys, **stratum}
                add(_HEADINGS[rate], who, f"mean_{rate}", keys, behind.rate(group, stratum))
    for (before, after), what in _TAG_CHANGES.items():
        add("Tags lost in a year", what, f"tags_{before}_to_{after}", {}, behind.tags(before))
    for stratum in strata_of(view, lead):
        who = stratum_name(stratum) or "at the mean rates"
        add("Growth rate", who, "mean_growth_rate", stratum, behind.growth(stratum))
    definition = f", under the {lead.definition} definition of a breeder"
    caption = (
        f"Key rates, averaged over seasons{definition * view.variant(lead).breeding}: medians and "
        f"95% intervals. {MEANING}{legend(rows)}"
    )
    header = ["Rate", "For", HEADING, *(heading(view, fit) for fit in fits)]
    return Grid(None, caption, header, rows, 2), rates


def _has(view: View, fit: Fit, keys: dict[str, object]) -> bool:
    """A model that does not tell these groups apart has no rate for one of them."""
    return all(key in ("age", "bred") or key in view.results.strata(fit) for key in keys)
