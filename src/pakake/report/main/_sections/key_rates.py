"""The tables of key rates: one model's for the first page, and several models' side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import pandas as pd

from pakake._words.filters import BLANK, estimate, sentence
from pakake._words.macros import say
from pakake.report._common.conclusion import GROWTH, RECENT_GROWTH
from pakake.report._common.grid import Grid, prior_mark
from pakake.report._common.naming import names_of
from pakake.report._common.sample_sizes import FEW_MARK, HEADING, KeyRate, SampleSize, legend
from pakake.report.tag_resight._shared.answering import Answering, prime_aged
from pakake.report.tag_resight._shared.summaries import rate_strata, stratum_name
from pakake.report.tag_resight.view import View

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
class _RateLine:
    kind: str
    who: str
    support: SampleSize | None
    quantity: str
    keys: dict[str, Any]
    stratum: dict[str, str]  # empty for the whole study
    ages: int = 0  # how many its label covers, if it names any

    def row(self, answering: Answering, column: dict[str, str]) -> pd.Series | None:
        """Its estimate, for the stratum of one column of the table."""
        stratum = column or self.stratum
        if self.kind == _TAGS:
            return None if column else answering.row(self.quantity)
        if self.kind == _GROWTH:
            return answering.growth(self.quantity, stratum)
        return answering.row(self.quantity, stratum, **self.keys)


def first_page_table(answering: Answering) -> tuple[Grid, list[KeyRate]]:
    """The table, and each of its rates for the whole study."""
    view, fit = answering.view, answering.fit
    strata, sizes = answering.strata, answering.sizes
    lines = list(_lines(answering, "pup" in view.names(fit, "survival")))
    if answering.varies_by_season and answering.has_growth and answering.recent_seasons:
        first, *_ = seasons = answering.recent_seasons
        who = f"at the rates of {first}–{seasons[-1] + 1}"
        lines.append(_RateLine(_GROWTH, who, None, RECENT_GROWTH, {}, {}))
    columns: dict[str, dict[str, str]] = {answering.whole_study: {}}
    if len(strata) > _MOST_COLUMNS:
        lines += _one_rate_by_group(answering)
    else:
        for one in (one for one in strata if one != {"sex": "F"}):  # who are the whole study
            columns[stratum_name(one) + (FEW_MARK if sizes.growth(one).few else "")] = one
    rows = _rows(lines, [(answering, stratum) for stratum in columns.values()])
    names = [sentence(name) for name in columns] if strata else ["Estimate"]
    has_males = view.variant(fit).breeding and "males" in columns
    caption = say.main.key_rates_table(
        view.named(fit) + answering.spanned, has_males, view.variant(fit).breeding
    )
    caption += legend([names, *rows])
    rates = [
        KeyRate(_IN_A_SENTENCE[line.kind].format(line.who), row, line.support)
        for line in lines
        if (row := line.row(answering, {})) is not None
    ]
    return Grid(None, caption, ["Rate", "For", HEADING, *names], rows, 2), rates


def side_by_side(view: View) -> Grid | None:
    """The leading model's rates, beside those of each model that tests its assumptions."""
    if not view.assumed:
        return None
    fits = [view.lead, *view.assumed]
    apart = any(group.ages == range(1) for fit in fits for group in view.groups(fit, "survival"))
    columns: list[tuple[Answering, dict[str, str]]] = [(Answering(view, fit), {}) for fit in fits]
    every = [list(_lines(answering, apart)) for answering, _ in columns]
    rows = _rows([_narrowest(line, [*chain(*every)]) for line in every[0]], columns)
    header = ["Rate", "For", HEADING, *map(names_of(view.results).label, fits)]
    if len(fits) > _MOST_COLUMNS:  # the sample sizes, which the first page has too, make room
        header, *rows = ([*row[:2], *row[3:]] for row in (header, *rows))
    has_pre_breeders = any(view.variant(fit).model.pre_breeders for fit in fits)
    caption = say.assumptions.side_by_side_table(has_pre_breeders) + legend(rows)
    return Grid("assumptions-rates", caption, header, rows, 2)


def _narrowest(line: _RateLine, others: list[_RateLine]) -> _RateLine:
    """A row names a class of ages only if every model has one rate for that class."""
    alike = (one for one in others if (one.quantity, one.keys) == (line.quantity, line.keys))
    return min(alike, key=lambda one: one.ages)


def _lines(answering: Answering, pups_apart: bool) -> Iterator[_RateLine]:
    view, fit, sizes = answering.view, answering.fit, answering.sizes
    females = {"sex": "F"} if "sex" in rate_strata(view.results, fit) else {}
    for rate in view.rates(fit):
        for group in view.groups(fit, rate, recruits=True, pups_apart=pups_apart):
            support, quantity = sizes.rate(group, females), f"identified_{rate}"
            ages = len(group.ages or ())
            yield _RateLine(_HEADINGS[rate], group.who, support, quantity, group.keys, {}, ages)
    for (before, after), what in _TAG_CHANGES.items():
        yield _RateLine(_TAGS, what, sizes.tags(before), f"tags_{before}_to_{after}", {}, {})
    yield _RateLine(_GROWTH, "at the mean rates", sizes.growth(females), GROWTH, {}, {})


def _one_rate_by_group(answering: Answering) -> Iterator[_RateLine]:
    """Growth, or failing that the survival of the youngest adults."""
    view, fit = answering.view, answering.fit
    sizes, adults = answering.sizes, prime_aged(view, fit, "survival")
    for stratum in answering.strata:
        name = stratum_name(stratum)
        if answering.growth(GROWTH, stratum) is not None:
            yield _RateLine(_GROWTH, name, sizes.growth(stratum), GROWTH, {}, stratum)
        elif adults:
            group = adults[0]
            who, support = f"{name}: {group.who}", sizes.rate(group, stratum)
            yield _RateLine(
                _HEADINGS["survival"], who, support, "identified_survival", group.keys, stratum
            )


def _rows(
    lines: list[_RateLine], columns: list[tuple[Answering, dict[str, str]]]
) -> list[list[str]]:
    rows, kind = [], ""
    for line in sorted(lines, key=lambda line: list(_IN_A_SENTENCE).index(line.kind)):
        estimates = [line.row(*column) for column in columns]
        if estimates[0] is not None:
            heading = line.kind if len(columns) == 1 else _BRIEFLY.get(line.kind, line.kind)
            places = 3 if line.kind in (_GROWTH, _TAGS) else 2
            cells = [BLANK if f is None else estimate(f, places) + prior_mark(f) for f in estimates]
            labels = [heading if line.kind != kind else "", sentence(line.who)]
            rows.append([*labels, str(line.support or BLANK), *cells])
            kind = line.kind
    return rows
