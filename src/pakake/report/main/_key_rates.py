"""The tables of key rates: one model's for the first page, and several models' side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pakake._declaring import Fit
from pakake.report._first_page.conclusion import Estimate
from pakake.report._parts import Grid, prior_mark
from pakake.report._support import HEADING, KeyRate, Support, legend
from pakake.report.tag_resight import _estimates
from pakake.report.tag_resight._behind import MEANING, Behind
from pakake.report.tag_resight._effects import stratum_name
from pakake.report.tag_resight.view import View
from pakake.report.wording import BLANK, estimate, sentence

_GROWTH, _TAGS = "Growth rate", "Tags lost in a year"
_HEADINGS = {"survival": "Survival to next season", "breeding": "Breeding next season"}
_IN_A_SENTENCE = {
    _HEADINGS["survival"]: "survival of {}",
    _HEADINGS["breeding"]: "breeding of {}",
    _TAGS: "going from {}",
    _GROWTH: "the growth rate ({})",
}
_BRIEFLY = {long: sentence(rate) for rate, long in _HEADINGS.items()} | {_TAGS: "Tag loss"}
_TAG_CHANGES = {(1, 0): "one tag to none", (2, 1): "two tags to one", (2, 0): "two tags to none"}
_MOST_COLUMNS = 2  # of groups. With more, each has a row of one rate, and a later table the rest


@dataclass(frozen=True)
class _Line:
    kind: str
    who: str
    support: Support
    quantity: str
    keys: dict[str, Any]
    stratum: dict[str, str]  # empty for the whole study

    def row(self, view: View, fit: Fit, column: dict[str, str]) -> pd.Series | None:
        stratum = column or self.stratum
        if self.kind == _TAGS:
            return None if column else view.results.row(fit, self.quantity)
        if self.kind != _GROWTH:
            return view._row(fit, self.quantity, stratum, **self.keys)
        if not (rows := _estimates.growth_rows(view, fit, stratum)):
            return None
        return pd.Series(rows[0].to_dict() | Estimate.of(self.quantity, *rows).row)


def first_page_table(view: View, fit: Fit) -> tuple[Grid, list[KeyRate]]:
    strata = view._strata(fit)
    lines = list(_lines(view, fit, "pup" in view.names(fit, "survival")))
    columns: dict[str, tuple[Fit, dict[str, str]]] = {view._whole_study(fit): (fit, {})}
    if len(strata) > _MOST_COLUMNS:
        lines += _one_rate_by_group(view, fit)
    else:  # the females are the whole study already
        columns |= {stratum_name(one): (fit, one) for one in strata if one != {"sex": "F"}}
    rows = _rows(view, lines, list(columns.values()))
    males = " Males count as non-breeders." * (view.variant(fit).breeding and "males" in columns)
    caption = (
        f"Key rates, averaged over seasons: medians and 95% intervals. {view.named(fit)}{males} "
        f"{MEANING}{legend(rows)}"
    )
    names = [sentence(name) for name in columns] if strata else ["Estimate"]
    rates = [
        KeyRate(_IN_A_SENTENCE[line.kind].format(line.who), row, line.support)
        for line in lines
        if (row := line.row(view, fit, {})) is not None
    ]
    return Grid(None, caption, ["Rate", "For", HEADING, *names], rows, 2), rates


def side_by_side(view: View) -> Grid | None:
    """The leading model's rates, beside those of each model that tests its assumptions."""
    if not view.assumed:
        return None
    fits = [view.lead, *view.assumed]
    apart = any("pup" in view.names(fit, "survival") for fit in fits)
    rows = _rows(view, list(_lines(view, view.lead, apart)), [(fit, {}) for fit in fits])
    caption = f"Key rates of each model: medians and 95% intervals.{legend(rows)}"
    header = ["Rate", "For", HEADING, *map(view.results._names.label, fits)]
    return Grid("assumptions-rates", caption, header, rows, 2)


def _lines(view: View, fit: Fit, pups_apart: bool) -> Iterator[_Line]:
    behind = Behind(view, fit)
    females = {"sex": "F"} if "sex" in view._rate_strata(fit) else {}
    for rate in view.rates(fit):
        for group in view.groups(fit, rate, recruits=True, pups_apart=pups_apart):
            support = behind.rate(group, females)
            yield _Line(_HEADINGS[rate], group.who, support, f"mean_{rate}", group.keys, {})
    for (before, after), what in _TAG_CHANGES.items():
        yield _Line(_TAGS, what, behind.tags(before), f"tags_{before}_to_{after}", {}, {})
    yield _Line(_GROWTH, "at the mean rates", behind.growth(females), "growth", {}, {})


def _one_rate_by_group(view: View, fit: Fit) -> Iterator[_Line]:
    """Growth, or failing that the survival of the youngest adults."""
    behind, adults = Behind(view, fit), _estimates.prime_aged(view, fit, "survival")[:1]
    for stratum in view._strata(fit):
        name = stratum_name(stratum)
        if _estimates.growth_rows(view, fit, stratum):
            yield _Line(_GROWTH, name, behind.growth(stratum), "growth", {}, stratum)
            continue
        for group in adults:
            who, support = f"{name}: {group.who}", behind.rate(group, stratum)
            yield _Line(_HEADINGS["survival"], who, support, "mean_survival", group.keys, stratum)


def _rows(
    view: View, lines: list[_Line], columns: list[tuple[Fit, dict[str, str]]]
) -> list[list[str]]:
    rows, kind = [], ""
    for line in sorted(lines, key=lambda line: list(_IN_A_SENTENCE).index(line.kind)):
        found = [line.row(view, *column) for column in columns]
        if found[0] is not None:
            heading = line.kind if len(columns) == 1 else _BRIEFLY.get(line.kind, line.kind)
            places = 2 + (line.kind in (_GROWTH, _TAGS))
            cells = [BLANK if f is None else estimate(f, places) + prior_mark(f) for f in found]
            rows.append(
                [heading * (line.kind != kind), sentence(line.who), str(line.support), *cells]
            )
            kind = line.kind
    return rows
