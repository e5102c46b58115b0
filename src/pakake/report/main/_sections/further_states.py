"""The report's section on ageing tags, pre-breeders, hidden classes, recoveries and sites."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import density
from pakake.report._common.grid import PRIOR_MARK, Grid, prior_mark, prior_note
from pakake.report._common.naming import model_name
from pakake.report._common.words import say
from pakake.report.tag_resight._shared.answering import Answering, prime_aged
from pakake.report.tag_resight._shared.summaries import summary_row, summary_rows
from pakake.report.tag_resight._shared.variation import stratum_name
from pakake.report.tag_resight.figures import PROBABILITY
from pakake.report.tag_resight.view import View
from pakake.report.wording import estimate, sentence

_MOST_ROWS = 16


@dataclass(frozen=True)
class Topic:
    title: str
    finding: str
    grid: Grid | None
    figures: str | None  # the key that they share


class _TopicRow(NamedTuple):
    what: str
    row: pd.Series | None


def topics(answering: Answering) -> list[Topic]:
    """A finding and a table for each further state of each model that has any."""
    return [
        describe(_FurtherStates(answering.view, fit)) for fit, describe, _ in _chosen(answering)
    ]


def figures(answering: Answering) -> Iterator[Figure]:
    """The figures that go with `topics`."""
    for fit, _, draw in _chosen(answering):
        yield from draw(_FurtherStates(answering.view, fit))


def _chosen(
    answering: Answering,
) -> Iterator[tuple[Fit, Callable[..., Topic], Callable[..., Iterator[Figure]]]]:
    """The model that answers comes first. Any other that extends the leading one has its states
    too, and those are not shown again."""
    view = answering.view
    for option, describe, draw in (
        (lambda m: m.effects.tag_loss, _FurtherStates.tag_loss, lambda _: iter(())),
        (
            lambda m: m.pre_breeders,
            _FurtherStates.pre_breeders,
            _FurtherStates.first_breeding_figure,
        ),
        (lambda m: m.hidden_classes, _FurtherStates.classes, _FurtherStates.classes_figure),
        (lambda m: m.recoveries, _FurtherStates.recoveries, _FurtherStates.recoveries_figure),
        (lambda m: m.movement, _FurtherStates.movement, _FurtherStates.flows_figure),
    ):
        fits = [answering.fit, *(f for f in view.fits if f.definition == view.lead.definition)]
        fits += [] if option(view.variant(view.lead).model) else view.assumed
        for fit in dict.fromkeys(fits):
            if option(view.variant(fit).model):
                yield fit, describe, draw


class _FurtherStates:
    """One fit. Each plain method gives a topic, or that topic's figure."""

    def __init__(self, view: View, fit: Fit) -> None:
        self._view, self._fit, self._model = view, fit, view.variant(fit).model
        self._name = model_name(view.results, fit)

    def tag_loss(self) -> Topic:
        rows = self._every("tag_loss")
        if "tag_age" in rows and len(rows) > _MOST_ROWS:
            rows = rows[rows["tag_age"].isin([0, 1, 5, 10])]
        lines = self._by_keys("Losing a lone tag", rows)
        low, high = (rows.loc[end] for end in rows["q50"].agg(["idxmin", "idxmax"]))
        finding = say.further_states.tag_loss(self._name, low, high)
        return Topic("Tag loss", finding, self._grid("tag-loss", "Tag loss", lines, 3), None)

    def pre_breeders(self) -> Topic:
        age, rows = (
            summary_row(self._view.results, self._fit, "age_at_first_breeding"),
            self._first_breeding(),
        )
        lines = [
            _TopicRow(f"First breeding at age {row['age']}", row) for _, row in rows.iterrows()
        ]
        lines += [
            _TopicRow("Mean age at first breeding", age),
            _TopicRow(
                "Share of pre-breeders, in adults released without a pup",
                self._one("pre_breeder_at_release"),
            ),
        ]
        finding = say.further_states.pre_breeders(self._name, age)
        grid = self._grid("pre-breeders", "First breeding", lines)
        return Topic("Pre-breeders", finding, grid, self._key("pre-breeders"))

    def first_breeding_figure(self) -> Iterator[Figure]:
        yield Figure(
            self._key("pre-breeders"),
            say.further_states.pre_breeders_figure(self._view.named(self._fit)),
            "intervals",
            self._first_breeding()[["age", *INTERVAL]].astype({"age": int}),
            x="age",
            xlabel="Age of breeding",
            ylabel="Chance of first breeding",
            ylim=PROBABILITY,
        )

    def _first_breeding(self) -> pd.DataFrame:
        """By the age at which she breeds."""
        rows, first = (
            summary_rows(self._view.results, self._fit, "identified_first_breeding"),
            self._model.age_classes[0],
        )
        rows = rows.assign(age=rows["age"] + 1)
        return rows[rows["age"].between(first, first + 4)]

    def classes(self) -> Topic:
        share, rates = self._one("class_share", hidden_class=1), self._model.hidden_classes
        if share is None:
            finding = say.further_states.no_classes(self._name)
            return Topic("Hidden classes", finding, None, None)
        lines = [_TopicRow("Share of class 1, at first release", share)]
        lines += [
            _TopicRow(
                f"Log odds of {rate}, class 2 less class 1",
                self._one("class_difference", rate=rate),
            )
            for rate in rates
        ]
        lines += [_TopicRow(f"{what}, class {one}", row) for what, one, row in self._by_class()]
        finding = say.further_states.classes(self._name, share, rates[0])
        grid = self._grid("classes", "Hidden classes", lines)
        return Topic("Hidden classes", finding, grid, self._key("classes"))

    def classes_figure(self) -> Iterator[Figure]:
        rows = [
            {"rate": what, "class": f"Class {one}", **row[INTERVAL]}
            for what, one, row in self._by_class()
        ]
        if rows:
            yield Figure(
                self._key("classes"),
                say.further_states.classes_figure(self._name),
                "intervals",
                pd.DataFrame(rows),
                x="rate",
                xlabel="Rate",
                ylabel="Probability",
                series="class",
                ylim=(0, None),
            )

    def _by_class(self) -> Iterator[tuple[str, int, pd.Series]]:
        if self._one("class_share", hidden_class=1) is None:
            return
        for rate in self._model.hidden_classes:
            for one in (1, 2):
                for line in self._typical(rate, hidden_class=one):
                    if line.row is not None:
                        yield line.what, one, line.row

    def recoveries(self) -> Topic:
        rows, stays = self._every("recovery"), self._one("fidelity")
        lines = [*self._by_keys("A death is found", rows), _TopicRow("A survivor stays", stays)]
        constant, deaths = rows.iloc[0] if len(rows) == 1 else None, self._view.study.recoveries
        finding = say.further_states.recoveries(self._name, deaths, constant, stays)
        grid = self._grid("recoveries", "Recoveries", lines)
        return Topic("Recoveries", finding, grid, self._key("recoveries"))

    def recoveries_figure(self) -> Iterator[Figure]:
        posterior = self._view.results.posterior(self._fit)
        recovery = posterior["recovery"].data.reshape(
            posterior["chain"].size, posterior["draw"].size, -1
        )
        middle = np.argsort(np.median(recovery, axis=(0, 1)))[recovery.shape[2] // 2]
        draws = {
            "A death is found": recovery[..., middle],
            "A survivor stays": posterior.get("fidelity"),
        }
        parts = [density(np.asarray(v), "chance", of=k) for k, v in draws.items() if v is not None]
        varies = recovery.shape[2] > 1
        yield Figure(
            self._key("recoveries"),
            say.further_states.recoveries_figure(self._name, self._model.emigration, varies),
            "curves",
            pd.concat(parts),
            x="chance",
            y="density",
            xlabel="Probability",
            ylabel="Density",
            panel="of",
            share_x=False,
            ylim=(0, 1.05),
            height=0.8,
        )

    def movement(self) -> Topic:
        flows, sites = self._every("movement"), self._view.study.sites
        stays = flows[flows["from_site"] == flows["to_site"]]
        each = [(_site(row["to_site"]), row) for _, row in stays.iterrows()]
        rows = [
            [f"Next season at {_site(to)}", *map(_cell, (row for _, row in own.iterrows()))]
            for to, own in flows.groupby("to_site", sort=False)
        ]
        for rate in (*self._view.rates(self._fit), "sighting"):
            if "currentsite" in self._view.names(self._fit, rate):
                for lines in zip(
                    *(self._typical(rate, current_site=s) for s in sites), strict=True
                ):
                    rows.append([lines[0].what, *(_cell(line.row) for line in lines)])
        caption = say.further_states.movement_table(self._name) + _legend(rows)
        finding = say.further_states.movement(self._name, self._view.study.moves, each)
        header = ["", *(f"At {_site(site)}" for site in sites)]
        grid = Grid(self._key("movement"), caption, header, rows)
        return Topic("Movement", finding, grid, self._key("movement"))

    def flows_figure(self) -> Iterator[Figure]:
        yield Figure(
            self._key("movement"),
            say.further_states.movement_figure(self._name),
            "flows",
            self._every("movement")[["from_site", "to_site", *INTERVAL]],
            x="from_site",
            xlabel="Site",
            ylabel="",
        )

    def _typical(self, rate: str, **state: object) -> list[_TopicRow]:
        """A rate of prime-aged adults; for sighting, the middle one of the adults' cells."""
        if rate != "sighting":
            return [
                _TopicRow(
                    sentence(f"{rate} of {group.who}"),
                    self._one(f"identified_{rate}", **group.keys, **state),
                )
                for group in prime_aged(self._view, self._fit, rate)
            ]
        rows = self._view.results.rows(self._fit, "sighting", **state)
        everyone = self._view.results.rows(self._fit, "sighting")["q50"].to_numpy()
        what = "Daily sighting" if max(self._view.study.effort) > 1 else "Sighting"
        middle = rows.iloc[np.argsort(everyone)[len(everyone) // 2]]
        return [_TopicRow(f"{what} (a middling value)" if len(rows) > 1 else what, middle)]

    def _by_keys(self, what: str, rows: pd.DataFrame) -> list[_TopicRow]:
        statistics = rows.columns[rows.columns.get_loc("mean") :]
        keys = [key for key in rows.dropna(axis=1) if key not in (*statistics, "quantity")]
        shown = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, _MOST_ROWS).astype(int))]
        names = (
            {
                str(k).replace("_", " "): v if isinstance(v := row[k], str) else f"{v:g}"
                for k in keys
            }
            for _, row in shown.iterrows()
        )
        return [
            _TopicRow(", ".join(filter(None, [what, stratum_name(name)])), row)
            for name, (_, row) in zip(names, shown.iterrows(), strict=True)
        ]

    def _every(self, quantity: str) -> pd.DataFrame:
        summary = self._view.results.summary(self._fit)
        return summary[summary["quantity"] == quantity]

    def _one(self, quantity: str, **keys: object) -> pd.Series | None:
        return self._view.results.row(self._fit, quantity, **keys)

    def _key(self, topic: str) -> str:
        return f"states/{topic}/{self._fit.model}"

    def _grid(self, topic: str, subject: str, lines: list[_TopicRow], places: int = 2) -> Grid:
        rows = [[line.what, _cell(line.row, places)] for line in lines if line.row is not None]
        caption = say.further_states.table(subject, self._name) + _legend(rows)
        return Grid(self._key(topic), caption, ["", "Estimate"], rows)


def _site(name: object) -> str:
    """A code of one or two characters would not be read as a place."""
    return f"site {name}" if len(str(name)) < 3 else str(name)


def _cell(row: pd.Series | None, places: int = 2) -> str:
    small = row is not None and 0 < row["q50"] < 0.1
    return estimate(row, max(places, 3) if small else places) + prior_mark(row)


def _legend(rows: list[list[str]]) -> str:
    is_marked = any(cell.endswith(PRIOR_MARK) for row in rows for cell in row[1:])
    return prior_note() if is_marked else ""
