"""Every number and claim in the pupping report's text."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pakake.pupping._seasons import commented_seasons
from pakake.pupping.comments import Coder
from pakake.pupping.data import FIRST_BREEDING_AGE
from pakake.report._common import builders
from pakake.report._common.grid import Grid
from pakake.report._common.labels import shortened
from pakake.report._common.verdict import p_values_of
from pakake.report._common.words import say
from pakake.report.parameters import listed
from pakake.report.pupping._first_page import first_page
from pakake.report.pupping._types import BreederCounts
from pakake.report.pupping.view import FIT, View
from pakake.report.results import Results
from pakake.report.wording import number

_CURVE = {
    "peak_rate": "highest rate, after pupping last season (β₁)",
    "plateau_age": "age at which it is reached (β₂)",
    "rising_half_age": "younger age at half of it (β₃)",
    "falling_half_age": "older age at half of it (β₄)",
    "plateau_width": "years spent at it (β₅)",
    "non_breeder_factor": "factor after not pupping (α)",
}
_OTHERS = {
    "least_mortality": "lowest mortality (μ₁)",
    "safest_age": "age of lowest mortality (μ₂)",
    "mortality_at_0": "mortality curve at age 0 (μ₃)",
    "mortality_at_20": "mortality at age 20 (μ₄)",
    "mortality_curvature": "curvature of mortality (μ₅)",
    "first_year_survival": "first-year survival, {cohort} cohort",
    "seen_if_breeder": "mean observations, breeders",
    "seen_at_1_and_2": "mean observations, ages 1 and 2",
    "seen_at_3": "mean observations, age 3",
    "seen_at_20": "mean observations, non-breeders aged 20",
    "brand_multiplier": "multiplier for a brand",
    "zero_factor": "factor on non-breeders' zeros (χ)",
    "season_multiplier": "multiplier for {season}",
    "variance_ratio": "variance over mean, {who}",
    "breeder_observation_share": "share of breeder observations, {who}",
    "share_shape": "beta-binomial shape (κ)",
    "birth_observed": "chance of observing a birth, {season}",
}
_IN_THE_TEXT = ("peak_rate", "non_breeder_factor", "breeder_unseen", "breeder_seen_without_sign")
_COMMENTS_SHOWN = 40


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    view, checks = View(results), results.checks(FIT)
    rates, seasons, adults = view.curve("pupping_rate"), view.seasons, view.adults
    curve, others = listed(results, FIT, _CURVE), listed(results, FIT, _OTHERS)
    known = [one for one in curve + others if one.truth is not None and one.row["sd"] > 0]
    first_year = results.rows(FIT, "first_year_survival").sort_values("q50")
    resighted = seasons[seasons["observations"] > 0].groupby("cohort")["animal_id"].nunique()
    tagged = view.found.cohorts.animals["birth_season"].astype(int).value_counts().sort_index()
    coder_settings = results.config.reports.pupping.coding
    coder, written = Coder(coder_settings), results.cleaned("sightings")["comment"]
    comments = coder.review(written)
    by_female = seasons.drop(columns=["sign", "previous", "known_alive"])
    commented = commented_seasons(
        results.tables, coder_settings, coder.codes(written), FIRST_BREEDING_AGE
    )
    variables = {
        "comment_seasons": _seasons_grid(commented),
        "left_out": commented.index[~commented["used"]].tolist(),
        "females": len(view.found.cohorts),
        "surveys": seasons["season"].unique().tolist(),
        "observations": int(seasons["observations"].sum()),
        "peak": rates.loc[rates["q50"].idxmax()],
        "above_half": rates["age"][rates["q50"] > rates["q50"].max() / 2].tolist(),
        "estimates": {name: results.row(FIT, name) for name in _IN_THE_TEXT},
        "first_year": (first_year.iloc[0], first_year.iloc[-1]) if len(first_year) > 1 else None,
        "curve": curve,
        "others": others,
        "recovered": (sum(one.covered for one in known), len(known)),
        "p_values": p_values_of(checks),
        "replicates": checks["replicates"],
        "cohort_rows": [
            [cohort, f"{n:,}", f"{resighted.get(cohort, 0):,}"] for cohort, n in tagged.items()
        ],
        "comments": comments,
        "comments_shown": comments.head(_COMMENTS_SHOWN).to_dict("records"),
        "known_alive": len(adults),
        "expected_breeders": adults["chance_bred"].sum(),
        "definitions": {name: _against(view, name) for name in view.definitions},
        "downloads": {
            "breeding_by_female": by_female.sort_values(["animal_id", "season"]).round(4)
        },
    }
    return variables | first_page(view, variables) | {"grids": list(_grids(variables))}


def _seasons_grid(seasons: pd.DataFrame) -> Grid:
    rows = [
        [
            str(season),
            *(number(row[count]) for count in ("sightings", "commented", "signs")),
            ("yes" if row["used"] else "no") + (", as set" if row["overruled"] else ""),
        ]
        for season, row in seasons.iterrows()
    ]
    header = ["Season", "Sightings", "With a comment", "Adults' signs of a pup", "Used"]
    return Grid("comment-seasons", say.pupping.seasons_table(), header, rows, 1, 4)


def _against(view: View, name: str) -> BreederCounts:
    """Among adults known to be alive, by the model's chance that each bred."""
    chance, counted = view.adults["chance_bred"], view.adults[f"breeder_{name}"]
    return {
        "counted": counted.sum(),
        "missed": chance[~counted].sum(),
        "false": (1 - chance[counted]).sum(),
    }


def _grids(variables: dict[str, Any]) -> Iterator[Grid]:
    caption = say.pupping.cohorts_table()
    yield Grid("cohorts", caption, ["Cohort", "Marked", "Observed later"], variables["cohort_rows"])
    yield builders.parameters("curve", say.pupping.curve_table(), variables["curve"])
    yield builders.parameters("others", say.pupping.others_table(), variables["others"])
    if variables["definitions"]:
        yield _definitions(variables)
    yield variables["comment_seasons"]
    rows = [
        [
            shortened(line["comment"], 80),
            line["code"]
            + "".join(f" ({flag})" for flag in ("overridden", "doubtful") if line[flag]),
            number(line["count"]),
        ]
        for line in variables["comments_shown"]
    ]
    caption = say.pupping.comments_table(len(rows), len(variables["comments"]))
    yield Grid("comments", caption, ["Comment", "Code", "Count"], rows, 2)


def _definitions(variables: dict[str, Any]) -> Grid:
    alive, expected = variables["known_alive"], variables["expected_breeders"]
    definitions: dict[str, BreederCounts] = variables["definitions"]
    each = [(name, n["counted"], n["missed"], n["false"]) for name, n in definitions.items()]
    rows = [
        [name, number(breeders), number(breeders / alive, 3), number(missed), number(false)]
        for name, breeders, missed, false in [*each, ("mixture model", expected, None, None)]
    ]
    caption = say.pupping.definitions_table(alive)
    header = ["Definition", "Breeders", "Share", "Breeders missed", "Counted wrongly"]
    return Grid("definitions", caption, header, rows)
