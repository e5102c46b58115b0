"""The tag-loss report's figures. As shipped, the first 15 are numbered as in MacKenzie (2008)."""

from collections.abc import Iterator

import pandas as pd

from pakake.figures.spec import INTERVAL, Figure
from pakake.fitting._columns import IDENTIFIED
from pakake.report.results import Results
from pakake.report.tag_loss.pairs import (
    HANDLING,
    Pair,
    _papers_first,
    _with_classes,
    group_rates,
    is_curve,
    leading,
    pairs,
)
from pakake.report.tag_loss.population import Population, numbers, population
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.figures import (
    PROBABILITY,
    RATE_LABELS,
    RATE_PHRASES,
    _open_points,
    growth_figure,
    sighting_figures,
)
from pakake.report.tag_resight.findings import tag_loss
from pakake.report.tag_resight.view import View
from pakake.report.wording import BANDS, INTERVALS, sentence, spans


def figures(results: Results) -> Iterator[Figure]:
    view = View(results)
    papers, later = _papers_first(view)
    yield from _of_pairs(view, papers)  # 1-9
    found = population(view)
    yield from sighting_figures(view, _with_classes(view, papers).first)  # 10-13
    if found:
        yield from _numbers(view, found)  # 14-16
    yield from _growth(view)
    if found:
        yield from growth_figure(view, found.fit)
    yield from _of_pairs(view, later)


def _summary(results: Results, numbered: list[Figure]) -> Figure | None:
    """For the first page: what ignoring tag loss does to survival."""
    key = f"{leading(View(results)).first.model}/survival"
    return next((figure for figure in numbered if figure.key == key), None)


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
                parts.append(
                    view.by_age(fit, f"identified_{rate}", bred).assign(
                        of=sentence(state), handling=handling
                    )
                )
        else:
            parts.append(group_rates(view, fit, rate).assign(handling=handling))
    values = pd.concat(parts)
    if len(values):
        yield Figure(
            f"{pair.first.model}/{rate}",
            f"{RATE_PHRASES[rate]}, with tag loss modelled and ignored. {view.named(pair.first)} "
            f"{INTERVALS}{_open_points(values)}",
            "intervals",
            values[["handling", "of", *["age"] * curve, *INTERVAL, IDENTIFIED]],
            x="age" if curve else "of",
            xlabel="Age at the start of the interval" if curve else "At the start of the interval",
            ylabel=RATE_LABELS[rate],
            series="handling",
            styles=HANDLING,
            panel="of" if curve else None,
            columns=1,
            ylim=PROBABILITY,
            first_style=2,
        )


def _tags(view: View, pair: Pair) -> Iterator[Figure]:
    if pair.modelled and tag_loss(view, pair.modelled):
        rows = pd.concat(view.results.rows(pair.modelled, f"tags_{n}_to_0") for n in (1, 2))
        highest = max(
            high
            for fit in view.fits
            for n in (1, 2)
            for high in view.results.rows(fit, f"tags_{n}_to_0")["q97.5"]
        )
        before = rows["quantity"].map({"tags_1_to_0": "One", "tags_2_to_0": "Two"})
        yield Figure(
            f"{pair.first.model}/tags",
            f"The chance of having no tags a season later. {view.named(pair.modelled)} {INTERVALS}",
            "intervals",
            rows[INTERVAL].assign(tags_before=before),
            x="tags_before",
            xlabel="Tags at the start of the interval",
            ylabel="Chance of no tags",
            ylim=(0, 1.1 * highest),
            first_style=2,
        )


def _numbers(view: View, found: Population) -> Iterator[Figure]:
    scaled = found.share is not None
    who = (
        ("females" if view.study.sexes in ([], ["F"]) else "animals")
        if scaled
        else "tagged animals"
    )
    how = " Tagged animals alive are divided by the share of their cohort that was tagged." * scaled
    aged = f", aged {found.min_age} or more" if found.min_age else ""
    each = pd.concat(numbers(view, found, c).assign(cohort=f"Born {c}") for c in found.cohorts)
    for key, subject, values in (
        ("first", f"born in {found.cohorts[0]}", numbers(view, found, found.cohorts[0])),
        ("total", f"born in {spans(found.cohorts)}{aged}", numbers(view, found)),
        ("cohorts", "from each cohort", each),
    ):
        several = key == "cohorts"
        if len(values) and (len(found.cohorts) > 1 or not several):
            yield Figure(
                f"alive/{key}",
                f"The number of {who} alive, {subject}.{how} {view.named(found.fit)} "
                f"{BANDS if several else INTERVALS}",
                "band" if several else "intervals",
                values,
                x="season",
                xlabel="Season",
                ylabel=f"{sentence(who)} alive",
                panel="cohort" if several else None,
                columns=3 if len(found.cohorts) <= 15 else 4,
                ylim=(0, None),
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
            "The population growth rate at the mean rates, with tag loss modelled and ignored. "
            f"Below the dashed line the population shrinks. {INTERVALS} The thin bars allow for "
            f"the oldest animals to die faster.{_open_points(values)}",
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
