"""The classical tests of fit, as a table and in plain sentences."""

from dataclasses import dataclass

import pandas as pd

from pakake._classical import fit_tests_of
from pakake._fit_tests import EVERYONE, OVERALL, TESTS, c_hat
from pakake._words.filters import BLANK, number, p_value, sentence
from pakake._words.macros import say
from pakake.report._common.grid import Grid
from pakake.report._common.verdict import MISFIT
from pakake.report.results import Results
from pakake.report.tag_resight._shared.summaries import stratum_name

_TEST_NAMES = {
    "3.SR": "3.SR: transience",
    "3.SM": "3.SM: time to return",
    "2.CT": "2.CT: trap dependence",
    "2.CL": "2.CL: lasting trap dependence",
    OVERALL: "Overall",
}


@dataclass(frozen=True)
class ClassicalTests:
    """What parts/classical.html shows. `scope` is any sentence on which animals count."""

    scope: str
    findings: list[str]
    grid: Grid | None
    c_hat: float = 1  # for QAICc


def classical_tests(results: Results) -> ClassicalTests:
    """The tests for the whole study in sentences, and for each group in a table."""
    adult = results.config.age_classes[0]
    table = fit_tests_of(results.layout, results.tables, adult)
    has_young = results.study.has_ages and results.study.youngest_followed < adult
    scope = say.classical.only_adults(adult) if has_young else ""
    whole = (
        table[table["group"] == table["group"].iloc[-1]].set_index("test") if len(table) else None
    )
    if whole is None or not whole.loc[OVERALL, "df"]:
        return ClassicalTests(scope, [say.classical.too_few()], None)
    return ClassicalTests(scope, _findings(whole), _grid(table), c_hat(table))


def _findings(whole: pd.DataFrame) -> list[str]:
    """Where the overall test passes, its parts share one chance of a false alarm."""
    overall, parts = whole.loc[OVERALL], whole.drop(OVERALL).query("df > 0")
    passes = overall["p_value"] >= MISFIT
    limit = MISFIT / len(parts) if passes else MISFIT
    said = [
        say.classical.part_fails(test, is_negative=row["direction"] < 0)
        if row["p_value"] < limit
        else say.classical.part_by_chance(test, row["p_value"], len(parts))
        for test, row in parts.query(f"p_value < {MISFIT}").iterrows()
    ]
    return [
        say.classical.overall(passes, overall["c_hat"]),
        *(said or [say.classical.none_fails()]),
    ]


def _grid(table: pd.DataFrame) -> Grid:
    rows = [
        [_named(str(group)) if test == TESTS[0] else "", _TEST_NAMES[test], *_cells(row)]
        for group, own in table.groupby("group", sort=False)
        for test, row in own.set_index("test").iterrows()
    ]
    header = ["Group", "Test", "χ²", "df", "p-value", "c-hat"]
    return Grid("classical", say.classical.table(), header, rows, 2)


def _named(group: str) -> str:
    name = stratum_name({"sex": group}) if group in ("F", "M") else group
    return sentence("all animals" if group == EVERYONE else name)


def _cells(row: pd.Series) -> list[str]:
    if not row["df"]:
        return [BLANK, BLANK, BLANK, ""]
    dispersion = "" if pd.isna(row["c_hat"]) else number(row["c_hat"], 2)
    chance = p_value(round(row["p_value"], 3), 1000)
    return [number(row["statistic"], 1), str(row["df"]), chance, dispersion]
