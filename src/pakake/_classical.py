"""The classical tests of fit and the m-array of a results folder, each worked out once a run."""

from pathlib import Path

import pandas as pd

from pakake._declaring import Tables
from pakake._fit_tests import fit_tests
from pakake._layout import Layout
from pakake._m_array import m_array
from pakake._once import once_a_run
from pakake.digests import digest, files_digest


def fit_tests_of(layout: Layout, tables: Tables, first_adult_age: int) -> pd.DataFrame:
    """`tables` are those that the layout has."""
    key = digest("fit_tests", _content(layout), first_adult_age)
    return once_a_run(key, lambda: fit_tests(tables, first_adult_age))


def m_array_of(layout: Layout, tables: Tables) -> pd.DataFrame:
    """`tables` are those that the layout has."""
    return once_a_run(digest("m_array", _content(layout)), lambda: m_array(tables))


def _content(layout: Layout) -> str:
    names = "study.json", "records.parquet", "animals.parquet", "covariates.parquet"
    return files_digest(Path(layout.cleaning(name)) for name in names)
