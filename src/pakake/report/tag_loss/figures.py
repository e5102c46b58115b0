"""The tag-loss report's figures. As shipped, the first 15 are numbered as in MacKenzie (2008)."""

from collections.abc import Iterator

import pandas as pd

from pakake.figures.spec import INTERVAL, Figure
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.drawings import figure_by_season, has_open_points
from pakake.report._common.words import say
from pakake.report.results import Results
from pakake.report.tag_loss._order import papers_first
from pakake.report.tag_loss.pairs import HANDLING, Pair, group_rates, is_curve, pairs
from pakake.report.tag_loss.population import Population, numbers, population
from pakake.report.tag_resight import figures as shared
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.findings import tag_loss
from pakake.report.tag_resight.view import View
from pakake.report.wording import sentence


def figures(results: Results) -> Iterator[Figure]:
    """Each numbered figure."""
    view = View(results)
    papers, later = papers_first(view)
    yield from _of_pairs(view, papers)  # 1-9
    counted = population(view)
    with_classes = (p.first for p in papers if view.variant(p.first).model.age == "classes")
    yield from shared.sighting_figures(view, next(with_classes, papers[0].first))  # 10-13
    if counted:
        yield from _numbers(view, counted)  # 14-16
    yield from _growth(view)
    if counted:
        yield from shared.growth_figure(view, counted.fit)
    yield from _of_pairs(view, later)


def _of_pairs(view: View, chosen: list[Pair]) -> Iterator[Figure]:
    for pair in chosen:
        for rate in view.rates(pair.first):
            yield from _rates(view, pair, rate)
        yield from _tags(view, pair)


def _rates(view: View, pair: Pair, rate: str) -> Iterator[Figure]:
    curve, parts = is_curve(view, pair.first), []
    for handling, fit in pair.fits.items():
        if curve:
            for bred, state in enumerate(view.states(fit)):
                rows = view.by_age(fit, f"identified_{rate}", bred)
                parts.append(rows.assign(of=sentence(state), handling=handling))
        else:
            parts.append(group_rates(view, fit, rate).assign(handling=handling))
    values = pd.concat(parts)
    if len(values):
        yield Figure(
            f"{pair.first.model}/{rate}",
            say.tag_loss.rates_figure(rate, view.named(pair.first), has_open_points(values)),
            "intervals",
            values[["handling", "of", *(["age"] if curve else []), *INTERVAL, IDENTIFIED]],
            x="age" if curve else "of",
            xlabel="Age at the start of the interval" if curve else "At the start of the interval",
            ylabel=shared.RATE_LABELS[rate],
            series="handling",
            styles=HANDLING,
            panel="of" if curve else None,
            columns=1,
            ylim=shared.PROBABILITY,
            first_style=2,
        )


def _tags(view: View, pair: Pair) -> Iterator[Figure]:
    if pair.modelled and tag_loss(view, pair.modelled):
        rows = pd.concat(view.results.rows(pair.modelled, f"tags_{n}_to_0") for n in (1, 2))
        every = (view.results.rows(fit, f"tags_{n}_to_0") for fit in view.fits for n in (1, 2))
        highest = max(high for own in every for high in own["q97.5"])
        before = rows["quantity"].map({"tags_1_to_0": "One", "tags_2_to_0": "Two"})
        yield Figure(
            f"{pair.first.model}/tags",
            say.tag_loss.tags_figure(view.named(pair.modelled)),
            "intervals",
            rows[INTERVAL].assign(tags_before=before),
            x="tags_before",
            xlabel="Tags at the start of the interval",
            ylabel="Chance of no tags",
            ylim=(0, 1.1 * highest),
            first_style=2,
        )


def _numbers(view: View, counted: Population) -> Iterator[Figure]:
    scaled = counted.share is not None
    everyone = "females" if view.study.sexes in ([], ["F"]) else "animals"
    who, source = everyone if scaled else "tagged animals", view.named(counted.fit)
    each = pd.concat(numbers(view, counted, c).assign(cohort=f"Born {c}") for c in counted.cohorts)
    for key, born_in, min_age, values in (
        ("first", counted.cohorts[:1], 0, numbers(view, counted, counted.cohorts[0])),
        ("total", counted.cohorts, counted.min_age, numbers(view, counted)),
        ("cohorts", None, 0, each),
    ):
        several = key == "cohorts"
        if len(values) and (len(counted.cohorts) > 1 or not several):
            yield figure_by_season(
                f"alive/{key}",
                say.tag_loss.numbers_figure(who, born_in, min_age, scaled, source),
                "band" if several else "intervals",
                values,
                ylabel=f"{sentence(who)} alive",
                panel="cohort" if several else None,
                columns=3 if len(counted.cohorts) <= 15 else 4,
                first_style=2,
            )


def _growth(view: View) -> Iterator[Figure]:
    values = pd.DataFrame(
        row.to_dict() | {"handling": handling, "age_term": sentence(view.variant(fit).label)}
        for pair in pairs(view)
        for handling, fit in pair.fits.items()
        if (row := Answering(view, fit).growth()) is not None
    )
    if len(values):
        yield Figure(
            "mean-growth",
            say.tag_loss.growth_figure(has_open_points(values)),
            "intervals",
            values[["handling", "age_term", *INTERVAL, IDENTIFIED]],
            x="age_term",
            xlabel="Model",
            ylabel="Growth rate",
            series="handling",
            styles=HANDLING,
            reference=1,
            first_style=2,
        )
