"""The report's section on ageing tags, pre-breeders, hidden classes and the other states."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake._words.filters import estimate, sentence
from pakake._words.macros import say
from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import density
from pakake.report._common.drawings import figure_by_age, figure_of_densities
from pakake.report._common.grid import PRIOR_MARK, Grid, is_identified, prior_mark, prior_note
from pakake.report._common.naming import model_name
from pakake.report.tag_resight._shared.answering import Answering, prime_aged
from pakake.report.tag_resight._shared.summaries import stratum_name, summary_row, summary_rows
from pakake.report.tag_resight.view import View

_MOST_ROWS = 16
_Labelled = tuple[str, pd.Series | None]  # a row of a summary


@dataclass(frozen=True)
class Topic:
    """What parts/further_states.html shows of one state in one fit."""

    title: str
    finding: str
    grid: Grid | None
    figures: str | None  # the key that they share


def topics(answering: Answering) -> list[Topic]:
    """A finding and a table for each further state of each model that has any."""
    return [describe(_States(answering.view, fit)) for fit, describe, _ in _chosen(answering)]


def figures(answering: Answering) -> Iterator[Figure]:
    """The figures that go with `topics`."""
    for fit, _, draw in _chosen(answering):
        yield from draw(_States(answering.view, fit))


def _chosen(
    answering: Answering,
) -> Iterator[tuple[Fit, Callable[..., Topic], Callable[..., Iterator[Figure]]]]:
    """The model that answers comes first. Any other that extends the leading one has its states
    too, and those are not shown again."""
    view = answering.view
    for option, describe, draw in (
        (lambda m: m.effects.tag_loss, _States.tag_loss, lambda _: iter(())),
        (lambda m: m.pre_breeders, _States.pre_breeders, _States.first_breeding_figure),
        (lambda m: m.hidden_classes, _States.classes, _States.classes_figure),
        (lambda m: m.recoveries, _States.recoveries, _States.recoveries_figure),
        (lambda m: m.movement, _States.movement, _States.flows_figure),
        (lambda m: m.false_pups, _States.false_pups, lambda _: iter(())),
    ):
        fits = [answering.fit, *(f for f in view.fits if f.definition == view.lead.definition)]
        fits += [] if option(view.variant(view.lead).model) else view.assumed
        for fit in dict.fromkeys(fits):
            if option(view.variant(fit).model):
                yield fit, describe, draw


class _States:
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
        age = summary_row(self._view.results, self._fit, "age_at_first_breeding")
        rows, share = self._first_breeding(), self._one("pre_breeder_at_release")
        ages = [f"{one}+" if one == rows["age"].max() else str(one) for one in rows["age"]]
        lines: dict[str, pd.Series | None] = {
            f"Chance of breeding at age {label}, if she never has": row
            for label, (_, row) in zip(ages, rows.iterrows(), strict=True)
        }
        lines["Mean age at first breeding"] = age
        lines["Share of pre-breeders, in adults released without a pup"] = share
        finding = say.further_states.pre_breeders(self._name, age)
        grid = self._grid("pre-breeders", "First breeding", lines.items())
        return Topic("Pre-breeders", finding, grid, self._key("pre-breeders"))

    def first_breeding_figure(self) -> Iterator[Figure]:
        yield figure_by_age(
            self._key("pre-breeders"),
            say.further_states.pre_breeders_figure(self._view.named(self._fit)),
            "intervals",
            self._first_breeding()[["age", *INTERVAL]].astype({"age": int}),
            xlabel="Age of breeding",
            ylabel="Chance of first breeding",
        )

    def _first_breeding(self) -> pd.DataFrame:
        """By the age at which she breeds."""
        rows = summary_rows(self._view.results, self._fit, "identified_first_breeding")
        rows, first = rows.assign(age=rows["age"] + 1), self._model.age_classes[0]
        return rows[rows["age"].between(first, first + 4)]

    def classes(self) -> Topic:
        share, rates = self._one("class_share", hidden_class=1), self._model.hidden_classes
        if share is None:
            return Topic("Hidden classes", say.further_states.no_classes(self._name), None, None)
        lines = {"Share of class 1, at first release": share}
        for rate in rates:
            label = f"Log odds of {rate}, class 2 less class 1"
            lines[label] = self._one("class_difference", rate=rate)
        lines |= {f"{what}, class {one}": row for what, one, row in self._by_class()}
        finding = say.further_states.classes(self._name, share, rates[0])
        grid = self._grid("classes", "Hidden classes", lines.items())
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
                rows = self._typical(rate, hidden_class=one)
                yield from ((what, one, row) for what, row in rows.items() if row is not None)

    def recoveries(self) -> Topic:
        rows, stays = self._every("recovery"), self._one("fidelity")
        lines = [*self._by_keys("A death is found", rows), ("A survivor stays", stays)]
        constant, deaths = rows.iloc[0] if len(rows) == 1 else None, self._view.study.recoveries
        finding = say.further_states.recoveries(self._name, deaths, constant, stays)
        grid = self._grid("recoveries", "Recoveries", lines)
        return Topic("Recoveries", finding, grid, self._key("recoveries"))

    def recoveries_figure(self) -> Iterator[Figure]:
        posterior = self._view.results.posterior(self._fit)
        recovery = posterior["recovery"].data
        recovery = recovery.reshape(*recovery.shape[:2], -1)  # by chain, draw and cell
        middle = np.argsort(np.median(recovery, axis=(0, 1)))[recovery.shape[2] // 2]
        parts = [density(recovery[..., middle], "chance", of="A death is found")]
        if "fidelity" in posterior:
            parts.append(density(posterior["fidelity"].data, "chance", of="A survivor stays"))
        varies = recovery.shape[2] > 1
        yield figure_of_densities(
            self._key("recoveries"),
            say.further_states.recoveries_figure(self._name, self._model.emigration, varies),
            "curves",
            pd.concat(parts),
            x="chance",
            xlabel="Probability",
            panel="of",
            share_x=False,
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
                by_site = [self._typical(rate, current_site=site) for site in sites]
                rows += [[what, *(_cell(own[what]) for own in by_site)] for what in by_site[0]]
        caption = say.further_states.movement_table(self._name) + _legend(rows)
        finding = say.further_states.movement(self._name, self._view.study.moves, each)
        header = ["", *(f"At {_site(site)}" for site in sites)]
        grid = Grid(self._key("movement"), caption, header, rows)
        return Topic("Movement", finding, grid, self._key("movement"))

    def flows_figure(self) -> Iterator[Figure]:
        key, caption = self._key("movement"), say.further_states.movement_figure(self._name)
        values = self._every("movement")[["from_site", "to_site", *INTERVAL]]
        yield Figure(key, caption, "flows", values, x="from_site", xlabel="Site", ylabel="")

    def false_pups(self) -> Topic:
        share = self._one("share_of_pups_false")
        lines = {
            "Chance that a day's sighting of a non-breeder records a pup": self._one(
                "false_pup_in_a_day"
            ),
            "Share of recorded pups that are false": share,
        }
        finding = say.further_states.false_pups(self._name, share)
        return Topic(
            "False pups", finding, self._grid("false-pups", "False pups", lines.items()), None
        )

    def _typical(self, rate: str, **state: object) -> dict[str, pd.Series | None]:
        """A rate of prime-aged adults; for sighting, the middle one of the adults' cells."""
        if rate != "sighting":
            return {
                sentence(f"{rate} of {g.who}"): self._one(f"identified_{rate}", **g.keys, **state)
                for g in prime_aged(self._view, self._fit, rate)
            }
        rows = self._view.results.rows(self._fit, "sighting", **state)
        everyone = self._view.results.rows(self._fit, "sighting")
        usable = np.flatnonzero([is_identified(row) for _, row in everyone.iterrows()])
        usable = usable if len(usable) else np.arange(len(everyone))
        what = "Daily sighting" if max(self._view.study.effort) > 1 else "Sighting"
        middle = rows.iloc[usable[np.argsort(everyone["q50"].to_numpy()[usable])[len(usable) // 2]]]
        return {f"{what} in a typical season" if len(rows) > 1 else what: middle}

    def _by_keys(self, what: str, rows: pd.DataFrame) -> list[_Labelled]:
        """At most `_MOST_ROWS` of the rows, evenly spread, each labelled by its keys."""
        statistics = rows.columns[rows.columns.get_loc("mean") :]
        keys = [key for key in rows.dropna(axis=1) if key not in (*statistics, "quantity")]
        shown = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, _MOST_ROWS).astype(int))]
        lines = []
        for _, row in shown.iterrows():
            levels = {k: row[k] if isinstance(row[k], str) else f"{row[k]:g}" for k in keys}
            name = stratum_name({key.replace("_", " "): level for key, level in levels.items()})
            lines.append((f"{what}, {name}" if name else what, row))
        return lines

    def _every(self, quantity: str) -> pd.DataFrame:
        summary = self._view.results.summary(self._fit)
        return summary[summary["quantity"] == quantity]

    def _one(self, quantity: str, **keys: object) -> pd.Series | None:
        return self._view.results.row(self._fit, quantity, **keys)

    def _key(self, topic: str) -> str:
        return f"states/{topic}/{self._fit.model}"

    def _grid(self, topic: str, subject: str, lines: Iterable[_Labelled], places: int = 2) -> Grid:
        rows = [[what, _cell(row, places)] for what, row in lines if row is not None]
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
