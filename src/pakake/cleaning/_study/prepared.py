"""Read and clean a study, and account for it. The workflow and the Python interface share this."""

import logging
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pakake import ledger
from pakake._declaring import Tables
from pakake._once import once_a_run
from pakake.cleaning._study.suspicions import by_day_of_year, days_of
from pakake.cleaning.breeders import code_breeders
from pakake.cleaning.clean import Cleaned, clean, require_fit_for_analysis
from pakake.config.data import ANIMAL_TABLES
from pakake.config.schema import Cleaning
from pakake.digests import digest, file_digest
from pakake.errors import PakakeError
from pakake.reading._tables.columns import COVARIATE_TABLES
from pakake.reading._tables.databases import frame_digest
from pakake.reading._tables.unread import unused_parts
from pakake.reading.export import Export, read_export
from pakake.reading.sources import input_files

log = logging.getLogger(__name__)
_MOST_ROWS, _MOST_CELLS = 14, 40


@dataclass(frozen=True)
class Prepared:
    """A study that has been read and cleaned, with the account of what became of each row."""

    settings: Cleaning
    export: Export
    cleaned: Cleaned
    inputs: dict[str, str]  # each source's hash
    refusal: str | None  # why no model may be fitted

    @property
    def ledger(self) -> pd.DataFrame:
        """A line for each input row that was not used as it stood."""
        return self.cleaned.ledger[ledger.COLUMNS]

    @property
    def account(self) -> dict[str, Any]:
        """The content of account.json: how the rows were read, and how many were used."""
        return {
            "rows": len(self.export.ledger),
            "rows_by_table": self.rows_by_table,
            "used": len(self.export.ledger) - len(self.ledger),
            "reasons": self._reasons(),
            "readings": [asdict(reading) for reading in self.export.readings],
            "not_used": unused_parts(self.export.readings, self.settings.data),
            "study": self.cleaned.study.model_dump(),
            "refusal": self.refusal,
            "evidence": evidence(self.export, self.cleaned),
        }

    @property
    def rows_by_table(self) -> dict[str, int]:
        """The number of rows read from each table that the ledger accounts for."""
        rows, readings = Counter[str](), self.export.readings
        tables = (*ANIMAL_TABLES, "deaths", *COVARIATE_TABLES)
        places = {one.place for one in readings if one.table in tables}
        for reading in readings:
            if reading.place in places:
                rows[reading.table.replace("_", " ")] += reading.rows
        return dict(rows)

    @property
    def rows_read(self) -> str:
        """Such as '294 rows read from histories, 6 from season covariates'."""
        (table, rows), *others = self.rows_by_table.items()
        further = "".join(f", {count:,} from {name}" for name, count in others)
        return f"{rows:,} rows read from {table}{further}"

    def tables(self) -> Tables:
        """The cleaned study in the form that the models take."""
        from pakake.cleaning.schemas import HISTORIES

        def histories(definition: str) -> pd.DataFrame:
            statuses = self.settings.breeder_definitions[definition]
            coded = code_breeders(self.cleaned.records, statuses).reset_index(drop=True)
            return HISTORIES.validate(coded)

        def table(name: str) -> pd.DataFrame:
            return getattr(self.cleaned, name).reset_index(drop=True)

        return Tables(self.cleaned.study, table, cache(histories))

    def _reasons(self) -> list[dict[str, object]]:
        groups = self.cleaned.ledger.groupby(["action", "reason"], as_index=False)
        counts = groups.agg(
            rows=("row", "size"), source=("source", "first"), value=("value", "first")
        )
        counts["first"] = [self.export.ledger.where(source) for source in counts.pop("source")]
        return counts.sort_values(["action", "rows"], ascending=[True, False]).to_dict("records")


def prepare(
    settings: Cleaning,
    frames: Mapping[str, pd.DataFrame] | None = None,
    expected: Mapping[str, str] | None = None,
    last_use: bool = True,
) -> Prepared:
    """Read and clean the study that the settings describe.

    Too many faults give a `refusal` and not an error, so that the ledger is there to read. `frames`
    stand in for the files of those names. `expected` has the hashes that the files must still have.
    Unless this is its `last_use`, the result is kept for another process of the run.
    """
    files = input_files(settings.data, [*map(Path, frames or {})])
    inputs = {file.as_posix(): file_digest(file) for file in files}
    _require_unchanged(expected or {}, inputs)
    work_out = partial(_read_and_clean, settings, frames or {}, inputs)
    key = digest("prepared", settings.model_dump_json(), inputs)
    prepared = work_out() if frames else once_a_run(key, work_out, last_use)
    export, cleaned, refusal = prepared.export, prepared.cleaned, prepared.refusal
    _warn_of_doubts(export)
    log.info("%s; %s animals enter", prepared.rows_read, f"{cleaned.study.animals:,}")
    faults = cleaned.ledger[cleaned.ledger["faulty"]]
    if len(faults) and not refusal:
        log.warning("%d rows are faulty:\n%s", len(faults), export.ledger.commonest(faults))
    for note in cleaned.study.notes:
        log.warning("%s", note)
    return prepared


def _read_and_clean(
    settings: Cleaning, frames: Mapping[str, pd.DataFrame], inputs: dict[str, str]
) -> Prepared:
    export = Export(frames=dict(frames))
    read_export(settings.data, export)
    _require_unchanged(inputs, {name: file_digest(name) for name in inputs})
    read = {reading.place for reading in export.readings}
    of_frames = {name: frame_digest(frame) for name, frame in frames.items() if name in read}
    try:
        cleaned, refusal = clean(export, settings), None
    except Exception:
        _warn_of_doubts(export)  # they may explain why it stopped
        raise
    try:
        require_fit_for_analysis(cleaned, export, settings)
    except PakakeError as error:
        refusal = str(error)
    return Prepared(settings, export, cleaned, inputs | of_frames, refusal)


def _require_unchanged(before: Mapping[str, str], now: Mapping[str, str]) -> None:
    if changed := [name for name, content in before.items() if now.get(name) != content]:
        raise PakakeError(f"{changed[0]} changed while pakake was running. Run again.")


def _warn_of_doubts(export: Export) -> None:
    for warning in export.warnings:
        log.warning("CHECK: %s", warning)


def evidence(export: Export, cleaned: Cleaned) -> dict[str, Any]:
    """For the data check: records by day of the year, and the raw rows of a few animals."""
    dated = {name: days_of(table) for name, table in export.tables.items() if "date" in table}
    dated = {name: days for name, days in dated.items() if len(days)}
    return {
        "by_day_of_year": {name: by_day_of_year(days).tolist() for name, days in dated.items()},
        "examples": {id_: _raw_rows(export, cleaned, id_) for id_ in _examples(cleaned)},
    }


def _examples(cleaned: Cleaned) -> list[str]:
    """Of those with few enough rows to show: the most often resighted, one who was marked again
    or found dead, and one with the fewest rows."""
    records, register = cleaned.records, cleaned.animals.set_index("animal_id")
    rows = cleaned.sources.drop_duplicates()["animal_id"].value_counts()
    seen = (records["days_seen"] > 0).groupby(records["animal_id"]).sum()
    short = seen[rows.reindex(seen.index) <= _MOST_ROWS]
    ids = (short if len(short) else seen).sort_values(ascending=False, kind="stable").index
    eventful = register[["retagged_season", "season_found_dead"]].notna().any(axis=1)[ids]
    return list(dict.fromkeys([ids[0], *ids[1:][eventful.to_numpy()[1:]][:1], ids[-1]]))


def _raw_rows(export: Export, cleaned: Cleaned, animal: str) -> list[list[str]]:
    """Where each of her rows is, and its cells under their headings."""
    rows = []
    for source in np.unique(cleaned.sources["source"][cleaned.sources["animal_id"] == animal]):
        start, sheet = next(one for one in reversed(export.sheets) if one[0] <= source)
        own = sheet.cells[sheet.cells.index == sheet.cells.index.unique()[source - start]]
        cells = [f"{h}: {c}" for h, c in zip(sheet.header, own.iloc[0], strict=True) if h and c]
        rows.append([export.ledger.where(source), "; ".join(cells[:_MOST_CELLS])])
        if len(rows) == _MOST_ROWS:
            break
    return rows
