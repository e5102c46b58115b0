"""The classical tests of fit, as a table and in plain sentences."""

from dataclasses import dataclass

import pandas as pd

from pakake._fit_tests import EVERYONE, OVERALL, TESTS, fit_tests
from pakake.report._common.grid import Grid
from pakake.report._common.verdict import MISFIT
from pakake.report.main._sections.effects import stratum_name
from pakake.report.results import Results
from pakake.report.wording import BLANK, number, p_value, sentence

# What a failure means: with a positive direction or none, and with a negative one.
_MEANINGS = {
    "3.SR": (
        "too many newly marked animals are never seen again, as when some only pass through",
        "newly marked animals are seen again more often than others, as when the old die more",
    ),
    "3.SM": ("new and old animals that return take different times to do so",) * 2,
    "2.CT": (
        "an animal that is seen is likelier to be seen next season, as when absence lasts or some "
        "are easier to see",
        "an animal that is seen is less likely to be seen next season, as when they come in "
        "alternate seasons",
    ),
    "2.CL": ("whether an animal is seen bears on her sighting for more than one season",) * 2,
}


@dataclass(frozen=True)
class ClassicalTests:
    scope: str
    findings: list[str]
    grid: Grid | None


def classical_tests(results: Results) -> ClassicalTests:
    adult = results.config.age_classes[0]
    table = fit_tests(results.tables, adult)
    scope = (
        f"The young would fail 3.SR by their age alone, so each animal counts from her first "
        f"sighting at age {adult} or more."
    ) * bool(results.study.has_ages and results.study.youngest_followed < adult)
    whole = (
        table[table["group"] == table["group"].iloc[-1]].set_index("test") if len(table) else None
    )
    if whole is None or not whole.loc[OVERALL, "df"]:
        return ClassicalTests(scope, ["Too few animals are seen again for these tests."], None)
    return ClassicalTests(scope, _findings(whole), _grid(table))


def _findings(whole: pd.DataFrame) -> list[str]:
    """Where the overall test passes, its parts share one chance of a false alarm."""
    overall, parts = whole.loc[OVERALL], whole.drop(OVERALL).query("df > 0")
    passes = overall["p_value"] >= MISFIT
    limit = MISFIT / len(parts) if passes else MISFIT
    said = [
        f"Test {test} fails: {_MEANINGS[str(test)][bool(row['direction'] < 0)]}."
        if row["p_value"] < limit
        else f"Test {test} has a p-value of {row['p_value']:.3f}, which chance often gives one of "
        f"{len(parts)} tests."
        for test, row in parts.query(f"p_value < {MISFIT}").iterrows()
    ]
    outcome = "passes" if passes else "fails"
    summary = f"The overall test {outcome}, and c-hat is {overall['c_hat']:.2f}."
    return [summary, *(said or ["None of its parts fails."])]


def _grid(table: pd.DataFrame) -> Grid:
    rows = [
        [
            sentence("all animals" if group == EVERYONE else _named(str(group))),
            *map(_cell, (own.set_index("test").loc[test] for test in (*TESTS, OVERALL))),
            number(own["c_hat"].max(), 2),
        ]
        for group, own in table.groupby("group", sort=False)
    ]
    caption = (
        "Classical tests of fit: each chi-square statistic, its degrees of freedom in brackets, "
        "and its p-value. A dash is a test for which there are too few animals."
    )
    return Grid("classical", caption, ["Group", *TESTS, "Overall", "c-hat"], rows, 6)


def _named(group: str) -> str:
    return stratum_name({"sex": group}) if group in ("F", "M") else group


def _cell(row: pd.Series) -> str:
    if not row["df"]:
        return BLANK
    chance = p_value(round(row["p_value"], 3), 1000)
    return f"{row['statistic']:.1f} ({row['df']}), {chance}"
