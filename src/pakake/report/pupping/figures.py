"""The pupping report's figures. The first nine follow Gilbert and Chilvers (2008)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import quantiles
from pakake.pupping.analysis import HIGHEST_COUNT
from pakake.pupping.data import FIRST_BREEDING_AGE
from pakake.report._common.drawings import figure_by_age
from pakake.report._common.words import say
from pakake.report.pupping.view import FEWEST, FIT, View
from pakake.report.results import Results
from pakake.report.wording import sentence

_figure_of_rates = partial(figure_by_age, y="rate", series="of", markers=True)
_figure_of_counts = partial(
    Figure, ylabel="Animal-seasons", panel="of", share_y=False, ylim=(0, None)
)


def figures(results: Results) -> Iterator[Figure]:
    """Each numbered figure. One that would have nothing to show is left out."""
    view = View(results)
    made = [_signs(view), _frequencies(view), _counted_rates(view), _survival(view)]
    made += [_fit(view, count, by) for count in ("total", "breeder") for by in ("cohort", "season")]
    made.append(_pupping_rate(view))
    if view.definitions:
        made.append(_definitions(view))
    return (figure for figure in made if len(figure.values))


def _signs(view: View) -> Figure:
    seen = view.seasons[view.seasons["observations"] > 0]
    kinds = ("Other adults", "Birth observed", "Ages 1–3")
    kind = np.select([seen["birth_observed"], seen["age"] < FIRST_BREEDING_AGE], [1, 2], 0)
    counts = seen[["observations", "breeder_observations"]].assign(kind=kind)
    counts = counts.sort_values(["kind", "observations", "breeder_observations"])
    jitter = np.random.default_rng(0).uniform(-0.35, 0.35, (2, len(counts))).round(2)
    share = view.results.rows(FIT, "breeder_observation_share", bred=1)["q50"].item()
    values = counts.assign(
        kind=np.take(kinds, counts["kind"]),
        x=counts["observations"] + jitter[0],
        y=counts["breeder_observations"] + jitter[1],
    )
    return Figure(
        "signs",
        say.pupping.signs_figure(),
        "points",
        values,
        x="x",
        y="y",
        xlabel="Observations in the season",
        ylabel="Breeder observations",
        series="kind",
        styles=kinds,
        slope=share,
    )


def _frequencies(view: View) -> Figure:
    seen, parts = view.seasons[view.seasons["observations"] > 0], []
    groups = {
        "Birth observed": seen["birth_observed"],
        "Any breeder observation": seen["breeder_observations"] > 0,
        "Aged 3": seen["age"] == 3,
    }
    for name, chosen in groups.items():
        for branded, rows in seen[chosen].groupby("branded"):
            counts = np.bincount(rows["observations"], minlength=seen["observations"].max() + 2)
            title = f"{name}, {'branded' if branded else 'not branded'}"
            part = {"of": title, "observations": np.arange(len(counts)), "animal_seasons": counts}
            parts.append(pd.DataFrame(part))
    return _figure_of_counts(
        "frequencies",
        say.pupping.frequencies_figure(),
        "bars",
        pd.concat(parts),
        x="observations",
        y="animal_seasons",
        xlabel="Observations in the season",
        height=0.8,
    )


def _counted_rates(view: View) -> Figure:
    parts = [view.counted_rate("sign").assign(of="All")]
    for previous, rows in view.adults[view.adults["previous"] != ""].groupby("previous"):
        label = f"Last season: {str(previous).lower()}"
        parts.append(view.counted_rate("sign", rows).assign(of=label))
    caption, ylabel = say.pupping.counted_figure(FEWEST), "Share with a sign of a pup"
    return _figure_of_rates("counted", caption, "curves", pd.concat(parts), ylabel=ylabel)


def _survival(view: View) -> Figure:
    alive = view.seasons.groupby(["cohort", "age"], as_index=False)["known_alive"].sum()
    tagged = view.found.cohorts.animals.groupby("birth_season").size()
    start = {"cohort": tagged.index.astype(int), "age": 0, "known_alive": tagged.to_numpy()}
    a_year_on = alive.assign(age=alive["age"] - 1)
    pairs = pd.concat([pd.DataFrame(start), alive]).merge(a_year_on, on=["cohort", "age"])
    pairs = pairs[pairs["known_alive_x"] >= FEWEST]
    ratios = pairs["known_alive_y"] / pairs["known_alive_x"]
    counted = pairs[["age", "cohort"]].assign(observed=ratios)
    values = view.curve("survival")[["age", *INTERVAL]].merge(counted, how="left", on="age")
    caption, xlabel = say.pupping.survival_figure(), "Age at the start of the interval"
    return figure_by_age("survival", caption, "band", values, xlabel=xlabel, ylabel="Survival")


def _fit(view: View, count: str, by: str) -> Figure:
    draws, parts = view.results.check_draws(FIT), []
    counts = draws["count"].data
    for level in draws[by].data:
        observed, replicated = (
            draws[f"{p}{count}_by_{by}"].sel({by: level}).data for p in ("", "replicate_")
        )
        expected = replicated.mean(axis=0)
        if observed.any():
            means = [np.average(counts, weights=one + 1e-12) for one in (observed, expected)]
            title = f"{level}: n {observed.sum()} ({expected.sum():.0f})\n"
            title += f"mean {means[0]:.1f} ({means[1]:.1f})"
            if count == "total":
                rows = view.seasons[view.seasons[by] == level]
                zeros = (rows["known_alive"] & (rows["observations"] == 0)).sum()
                fitted = float(draws["replicate_alive_unseen"].sel({by: level}).mean("draw").sum())
                title += f"\nunseen {zeros} ({fitted:.0f})"
            shown = slice(1, None) if count == "total" else slice(HIGHEST_COUNT // 2 + 1)
            keys = {"of": title, "count": counts[shown], "observed": observed[shown]}
            parts.append(quantiles(replicated[:, shown], **keys))
    subject = "all observations" if count == "total" else "breeder observations"
    return _figure_of_counts(
        f"fit/{count}/{by}",
        say.pupping.fit_figure(subject, by, HIGHEST_COUNT if count == "total" else None),
        "band",
        pd.concat(parts),
        x="count",
        xlabel=f"{sentence(subject)} in the season",
        columns=4,
        height=0.78,
    )


def _pupping_rate(view: View) -> Figure:
    curves = {
        "pupping_rate": "All females",
        "pupping_after_breeding": "Pupped last season",
        "pupping_after_not_breeding": "Did not pup last season",
    }
    rows = pd.concat(view.curve(quantity).assign(of=name) for quantity, name in curves.items())
    counted = rows["age"].map(view.counted_rate("sign").set_index("age")["rate"]).astype(float)
    # No female of the first breeding age can have pupped the season before.
    possible = (rows["quantity"] != "pupping_after_breeding") | (rows["age"] > FIRST_BREEDING_AGE)
    rows = rows.assign(observed=counted.where(rows["quantity"] == "pupping_rate"))[possible]
    caption, rows = say.pupping.pupping_rate_figure(), rows[["of", "age", *INTERVAL, "observed"]]
    return figure_by_age("pupping-rate", caption, "band", rows, ylabel="Pupping rate", series="of")


def _definitions(view: View) -> Figure:
    model = view.curve("pupping_rate").rename(columns={"q50": "rate"}).assign(of="Mixture model")
    parts = [model[model["age"] >= FIRST_BREEDING_AGE]]
    for name in view.definitions:
        parts.append(view.counted_rate(f"breeder_{name}").assign(of=f"{sentence(name)} definition"))
    caption, values = say.pupping.definitions_figure(), pd.concat(parts)[["of", "age", "rate"]]
    return _figure_of_rates("definitions", caption, "curves", values, ylabel="Pupping rate")
