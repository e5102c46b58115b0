"""Read and clean an export, and write the cleaning folder."""

import logging
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pakake._layout import Layout
from pakake._writing import write
from pakake.cleaning._study.prepared import prepare
from pakake.config.schema import Cleaning
from pakake.jsonfiles import write_json
from pakake.reading.export import Export
from pakake.tables import data_label, write_csv

log = logging.getLogger(__name__)


def clean_export(
    settings: Cleaning, layout: Layout, expected: Mapping[str, str] | None = None
) -> None:
    """Too many faults do not stop this step but the next, so that the ledger is there to read.

    `expected` has the hashes that the run found its files to have when it started.
    """
    prepared = prepare(settings, expected=expected)
    simulated, account = settings.data.simulated, prepared.account
    if prepared.refusal:
        account["refusal"] += f"\nEvery such row is listed in {layout.cleaning('ledger.csv')}."
    write_csv(prepared.ledger, Path(layout.cleaning("ledger.csv")), simulated)
    names = ("records", "animals", "sightings", "covariates")
    tables = {name: getattr(prepared.cleaned, name) for name in names}
    for name, table in (tables | {"rows": _input_rows(prepared.export)}).items():
        table.attrs["data"] = data_label(simulated)
        write(layout.cleaning(f"{name}.parquet"), table.to_parquet(index=False))
    write_json(account, layout.cleaning("account.json"))
    write_json(prepared.inputs, layout.cleaning("inputs.json"))


def _input_rows(export: Export) -> pd.DataFrame:
    """Each record as it was understood, for comparison with the next version of the data."""
    parts = []
    for name, table in export.tables.items():
        if name.endswith("_covariates"):
            table = _with_covariates(table, pd.concat(export.further))
        if "source" not in table:
            table = table.reset_index()
        content = table.drop(columns=["source", "where", "fault", "said_pup"], errors="ignore")
        parts.append(content.dropna(axis=1, how="all").assign(table=name))
    rows = pd.concat(parts, ignore_index=True)
    return rows.astype({name: "str" for name in rows if rows[name].dtype == object})


def _with_covariates(rows: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    cells = cells[cells["source"].isin(rows["source"])]
    named = "; " + cells["name"].astype("str") + " " + cells["text"].astype("str")
    listed = named.groupby(cells["source"]).sum()
    return rows.assign(covariates=rows["source"].map(listed).astype("str").str[2:])
