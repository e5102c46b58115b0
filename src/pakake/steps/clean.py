"""Read and clean an export, and write the cleaning folder."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from pakake import ledger
from pakake._writing import write
from pakake.cleaning.clean import clean, require_fit_for_analysis
from pakake.config.schema import Cleaning
from pakake.digests import file_digest
from pakake.errors import PakakeError
from pakake.jsonfiles import write_json
from pakake.pipeline.layout import Layout
from pakake.reading.export import Export, read_export
from pakake.reading.sources import input_files
from pakake.tables import data_label, write_csv

log = logging.getLogger(__name__)


def clean_export(
    settings: Cleaning, layout: Layout, expected: Mapping[str, str] | None = None
) -> None:
    """Too many faults do not stop this step but the next, so that the ledger is there to read.

    `expected` has the hashes that the run found its files to have when it started.
    """
    inputs = {str(file): file_digest(file) for file in input_files(settings.data)}
    export = read_export(settings.data)
    for name, content in [*inputs.items(), *(expected or {}).items()]:
        if name not in inputs or file_digest(name) != content:
            raise PakakeError(f"{name} changed while pakake was running. Run again.")
    cleaned = clean(export, settings)
    refusal = None
    try:
        require_fit_for_analysis(cleaned, export, settings)
    except PakakeError as error:
        refusal = f"{error}\nEvery such row is listed in {layout.cleaning('ledger.csv')}."
    lines, simulated = cleaned.ledger, settings.data.simulated
    write_csv(lines[ledger.COLUMNS], Path(layout.cleaning("ledger.csv")), simulated)
    tables = {
        "records": cleaned.records,
        "animals": cleaned.animals,
        "sightings": cleaned.sightings,
    }
    for name, table in (tables | {"rows": _input_rows(export)}).items():
        table.attrs["data"] = data_label(simulated)
        write(layout.cleaning(f"{name}.parquet"), table.to_parquet(index=False))
    account = {
        "rows": len(export.ledger),
        "used": len(export.ledger) - len(lines),
        "reasons": _reasons(lines, export),
        "readings": [asdict(reading) for reading in export.readings],
        "study": cleaned.study.model_dump(),
        "refusal": refusal,
    }
    write_json(account, layout.cleaning("account.json"))
    write_json(inputs, layout.cleaning("inputs.json"))

    log.info("%s rows read; %s animals enter", f"{account['rows']:,}", f"{cleaned.study.animals:,}")
    faults = lines[lines["faulty"]]
    if len(faults) and not refusal:
        log.warning("%d rows are faulty:\n%s", len(faults), export.ledger.commonest(faults))
    for note in cleaned.study.notes:
        log.warning("%s", note)


def _reasons(lines: pd.DataFrame, export: Export) -> list[dict[str, object]]:
    groups = lines.groupby(["action", "reason"], as_index=False)
    counts = groups.agg(rows=("row", "size"), source=("source", "first"), value=("value", "first"))
    counts["first"] = [export.ledger.where(source) for source in counts.pop("source")]
    return counts.sort_values(["action", "rows"], ascending=[True, False]).to_dict("records")


def _input_rows(export: Export) -> pd.DataFrame:
    """Each record as it was understood, for comparison with the next version of the data."""
    parts = []
    for name, table in export.tables.items():
        if "source" not in table:
            table = table.drop(columns="where").reset_index()
        content = table.drop(columns=["source", "fault"], errors="ignore").dropna(axis=1, how="all")
        parts.append(content.assign(table=name))
    rows = pd.concat(parts, ignore_index=True)
    return rows.astype({name: "str" for name in rows if rows[name].dtype == object})
