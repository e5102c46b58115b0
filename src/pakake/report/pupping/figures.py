"""The pupping report's figures. The first nine follow Gilbert and Chilvers (2008)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import quantiles
from pakake.pupping.analysis import HIGHEST_COUNT
from pakake.pupping.data import FIRST_BREEDING_AGE
from pakake.report._common.words import say
from pakake.report.pupping.view import FEWEST, FIT, View
from pakake.report.results import Results
from pakake.report.wording import sentence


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
            keys = {
                "of": f"{name}, {'branded' if branded else 'not branded'}",
                "observations": np.arange(len(counts)),
            }
            parts.append(pd.DataFrame(keys | {"animal_seasons": counts}))
    return Figure(
        "frequencies",
        say.pupping.frequencies_figure(),
        "bars",
        pd.concat(parts),
        x="observations",
        y="animal_seasons",
        xlabel="Observations in the season",
        ylabel="Animal-seasons",
        panel="of",
        height=0.8,
        share_y=False,
        ylim=(0, None),
    )


def _counted_rates(view: View) -> Figure:
    parts = [view.counted_rate("sign").assign(of="All")]
    for previous, rows in view.adults[view.adults["previous"] != ""].groupby("previous"):
        parts.append(
            view.counted_rate("sign", rows).assign(of=f"Last season: {str(previous).lower()}")
        )
    return Figure(
        "counted",
        say.pupping.counted_figure(FEWEST),
        "curves",
        pd.concat(parts),
        x="age",
        y="rate",
        xlabel="Age",
        ylabel="Share with a sign of a pup",
        series="of",
        markers=True,
        ylim=(0, 1.02),
    )


def _survival(view: View) -> Figure:
    alive = view.seasons.groupby(["cohort", "age"], as_index=False)["known_alive"].sum()
    tagged = view.found.cohorts.animals.groupby("birth_season").size()
    start = pd.DataFrame(
        {"cohort": tagged.index.astype(int), "age": 0, "known_alive": tagged.to_numpy()}
    )
    pairs = pd.concat([start, alive]).merge(
        alive.assign(age=alive["age"] - 1), on=["cohort", "age"]
    )
    pairs = pairs[pairs["known_alive_x"] >= FEWEST]
    counted = pairs[["age", "cohort"]].assign(
        observed=pairs["known_alive_y"] / pairs["known_alive_x"]
    )
    values = view.curve("survival")[["age", *INTERVAL]].merge(counted, how="left", on="age")
    return Figure(
        "survival",
        say.pupping.survival_figure(),
        "band",
        values,
        x="age",
        xlabel="Age at the start of the interval",
        ylabel="Survival",
        ylim=(0, 1.02),
    )


def _fit(view: View, count: str, by: str) -> Figure:
    draws, parts = view.results.check_draws(FIT), []
    counts = draws["count"].data
    for level in draws[by].data:
        observed, replicated = (
            draws[f"{p}{count}_by_{by}"].sel({by: level}).data for p in ("", "replicate_")
        )
        expected = replicated.mean(axis=0)
        if observed.any():
            means = [
                np.average(counts, weights=weights + 1e-12) for weights in (observed, expected)
            ]
            title = f"{level}: n {observed.sum()} ({expected.sum():.0f})\n"
            title += f"mean {means[0]:.1f} ({means[1]:.1f})"
            if count == "total":
                rows = view.seasons[view.seasons[by] == level]
                zeros = (rows["known_alive"] & (rows["observations"] == 0)).sum()
                fitted = float(draws["replicate_alive_unseen"].sel({by: level}).mean("draw").sum())
                title += f"\nunseen {zeros} ({fitted:.0f})"
            shown = slice(1, None) if count == "total" else slice(HIGHEST_COUNT // 2 + 1)
            parts.append(
                quantiles(
                    replicated[:, shown], of=title, count=counts[shown], observed=observed[shown]
                )
            )
    subject = "all observations" if count == "total" else "breeder observations"
    return Figure(
        f"fit/{count}/{by}",
        say.pupping.fit_figure(subject, by, HIGHEST_COUNT if count == "total" else None),
        "band",
        pd.concat(parts),
        x="count",
        xlabel=f"{sentence(subject)} in the season",
        ylabel="Animal-seasons",
        panel="of",
        columns=4,
        height=0.78,
        share_y=False,
        ylim=(0, None),
    )


def _pupping_rate(view: View) -> Figure:
    curves = {
        "pupping_rate": "All females",
        "pupping_after_breeding": "Pupped last season",
        "pupping_after_not_breeding": "Did not pup last season",
    }
    values = pd.concat(view.curve(quantity).assign(of=name) for quantity, name in curves.items())
    counted = values["age"].map(view.counted_rate("sign").set_index("age")["rate"]).astype(float)
    # No female of the first breeding age can have pupped the season before.
    possible = (values["quantity"] != "pupping_after_breeding") | (
        values["age"] > FIRST_BREEDING_AGE
    )
    values = values.assign(observed=counted.where(values["quantity"] == "pupping_rate"))[possible]
    return Figure(
        "pupping-rate",
        say.pupping.pupping_rate_figure(),
        "band",
        values[["of", "age", *INTERVAL, "observed"]],
        x="age",
        xlabel="Age",
        ylabel="Pupping rate",
        series="of",
        ylim=(0, 1.02),
    )


def _definitions(view: View) -> Figure:
    model = view.curve("pupping_rate").rename(columns={"q50": "rate"}).assign(of="Mixture model")
    parts = [model[model["age"] >= FIRST_BREEDING_AGE]]
    parts += [
        view.counted_rate(f"breeder_{name}").assign(of=f"{sentence(name)} definition")
        for name in view.definitions
    ]
    return Figure(
        "definitions",
        say.pupping.definitions_figure(),
        "curves",
        pd.concat(parts)[["of", "age", "rate"]],
        x="age",
        y="rate",
        xlabel="Age",
        ylabel="Pupping rate",
        series="of",
        markers=True,
        ylim=(0, 1.02),
    )
