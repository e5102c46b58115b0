"""The tables of key rates: one model's for the first page, and several models' side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake.report._common.conclusion import GROWTH, RECENT_GROWTH
from pakake.report._common.grid import Grid, prior_mark
from pakake.report._common.sample_sizes import FEW_MARK, HEADING, KeyRate, SampleSize, legend
from pakake.report.main._sections.effects import stratum_name
from pakake.report.tag_resight._shared.answering import Answering, prime_aged
from pakake.report.tag_resight.view import Group, View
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
MEANING = (
    "Animal-seasons are those of animals known to be alive and in that group; for breeding, they "
    "were also seen the next season."
)


class SampleSizes:
    """The animal-seasons at risk that inform each rate of a tag-resight fit."""

    def __init__(self, view: View, fit: Fit) -> None:
        self._view, self._fit, model = view, fit, view.variant(fit).model
        rows = view.results.tables.histories(fit.definition).reset_index(drop=True)
        history, seen = rows["released"].cumsum(), rows["released"] | (rows["days_seen"] > 0)
        alive = seen[::-1].groupby(history).cummax().sort_index()
        young = (rows["age"] < model.first_breeding_age).fillna(False)
        rows["state"] = rows["bred"].where(seen).mask(young, 0)
        rows["seen_next"] = seen.groupby(history).shift(-1, fill_value=False)
        rows["has_bred"] = rows["bred"].fillna(0).groupby(rows["animal_id"]).cummax().astype(bool)
        self._rows = rows[alive & history.duplicated(keep="last")]  # those that start an interval

    def rate(self, group: Group, stratum: dict[str, str]) -> SampleSize:
        rows = self._of(stratum)
        if self._view.variant(self._fit).breeding:
            rows = rows[(rows["state"] == group.bred).fillna(False)]
        if group.ages:
            rows = rows[rows["age"].isin(group.ages)]
        if group.rate == "breeding":
            rows = (
                rows[rows["has_bred"]] if self._view.variant(self._fit).model.pre_breeders else rows
            )
            animals = self._view.results.cleaned("animals")
            male = rows["animal_id"].isin(animals["animal_id"][animals["sex"] == "M"])
            rows = rows[rows["seen_next"] & ~male]
        return SampleSize.of_rows(rows)

    def tags(self, count: int) -> SampleSize:
        return SampleSize.of_rows(self._rows[(self._rows["tags"] == count).fillna(False)])

    def growth(self, stratum: dict[str, str]) -> SampleSize:
        return SampleSize.of_rows(self._of(stratum))

    def _of(self, stratum: dict[str, str]) -> pd.DataFrame:
        ids, chosen = self._rows["animal_id"], np.ones(len(self._rows), bool)
        for name, level in stratum.items():
            levels = self._view.design(self._fit).effects.members()[name]
            chosen &= (ids.map(levels) == level).to_numpy(bool)
        return self._rows[chosen]


@dataclass(frozen=True)
class _Line:
    kind: str
    who: str
    support: SampleSize | None
    quantity: str
    keys: dict[str, Any]
    stratum: dict[str, str]  # empty for the whole study

    def row(self, answering: Answering, column: dict[str, str]) -> pd.Series | None:
        stratum = column or self.stratum
        if self.kind == _TAGS:
            return None if column else answering.row(self.quantity)
        if self.kind == _GROWTH:
            return answering.growth(self.quantity, stratum)
        return answering.row(self.quantity, stratum, **self.keys)


def first_page_table(answering: Answering) -> tuple[Grid, list[KeyRate]]:
    """The table, and each of its rates for the whole study."""
    view, fit = answering.view, answering.fit
    strata, sizes = view._strata(fit), SampleSizes(view, fit)
    lines = list(_lines(view, fit, "pup" in view.names(fit, "survival")))
    if view._varies_by_season(fit) and answering.has_growth and answering.recent_seasons:
        first, *_ = seasons = answering.recent_seasons
        who = f"at the rates of {first}–{seasons[-1] + 1}"
        lines.append(_Line(_GROWTH, who, None, RECENT_GROWTH, {}, {}))
    columns: dict[str, dict[str, str]] = {view._whole_study(fit): {}}
    if len(strata) > _MOST_COLUMNS:
        lines += _one_rate_by_group(answering)
    else:
        for one in (one for one in strata if one != {"sex": "F"}):  # who are the whole study
            columns[stratum_name(one) + FEW_MARK * sizes.growth(one).few] = one
    rows = _rows(lines, [(answering, stratum) for stratum in columns.values()])
    names = [sentence(name) for name in columns] if strata else ["Estimate"]
    males = " Males count as non-breeders." * (view.variant(fit).breeding and "males" in columns)
    caption = (
        f"Key rates, averaged over seasons: medians and 95% intervals. {view.named(fit)}"
        f"{answering.spanned}{males} {MEANING}{legend([names, *rows])}"
    )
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
    apart = any("pup" in view.names(fit, "survival") for fit in fits)
    columns: list[tuple[Answering, dict[str, str]]] = [(Answering(view, fit), {}) for fit in fits]
    rows = _rows(list(_lines(view, view.lead, apart)), columns)
    header = ["Rate", "For", HEADING, *map(view.results._names.label, fits)]
    if len(fits) > _MOST_COLUMNS:  # the sample sizes, which the first page has too, make room
        header, *rows = ([*row[:2], *row[3:]] for row in (header, *rows))
    caption = f"Key rates of each model by itself: medians and 95% intervals.{legend(rows)}"
    return Grid("assumptions-rates", caption, header, rows, 2)


def _lines(view: View, fit: Fit, pups_apart: bool) -> Iterator[_Line]:
    sizes = SampleSizes(view, fit)
    females = {"sex": "F"} if "sex" in view._rate_strata(fit) else {}
    for rate in view.rates(fit):
        for group in view.groups(fit, rate, recruits=True, pups_apart=pups_apart):
            support = sizes.rate(group, females)
            yield _Line(_HEADINGS[rate], group.who, support, f"identified_{rate}", group.keys, {})
    for (before, after), what in _TAG_CHANGES.items():
        yield _Line(_TAGS, what, sizes.tags(before), f"tags_{before}_to_{after}", {}, {})
    yield _Line(_GROWTH, "at the mean rates", sizes.growth(females), GROWTH, {}, {})


def _one_rate_by_group(answering: Answering) -> Iterator[_Line]:
    """Growth, or failing that the survival of the youngest adults."""
    view, fit = answering.view, answering.fit
    sizes, adults = SampleSizes(view, fit), prime_aged(view, fit, "survival")[:1]
    for stratum in view._strata(fit):
        name = stratum_name(stratum)
        if answering.growth(GROWTH, stratum) is not None:
            yield _Line(_GROWTH, name, sizes.growth(stratum), GROWTH, {}, stratum)
            continue
        for group in adults:
            who, support = f"{name}: {group.who}", sizes.rate(group, stratum)
            yield _Line(
                _HEADINGS["survival"], who, support, "identified_survival", group.keys, stratum
            )


def _rows(lines: list[_Line], columns: list[tuple[Answering, dict[str, str]]]) -> list[list[str]]:
    rows, kind = [], ""
    for line in sorted(lines, key=lambda line: list(_IN_A_SENTENCE).index(line.kind)):
        found = [line.row(*column) for column in columns]
        if found[0] is not None:
            heading = line.kind if len(columns) == 1 else _BRIEFLY.get(line.kind, line.kind)
            places = 2 + (line.kind in (_GROWTH, _TAGS))
            cells = [BLANK if f is None else estimate(f, places) + prior_mark(f) for f in found]
            rows.append(
                [
                    heading * (line.kind != kind),
                    sentence(line.who),
                    str(line.support or BLANK),
                    *cells,
                ]
            )
            kind = line.kind
    return rows
