"""Read and clean a study, and account for it. The workflow and the Python interface share this."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from pakake import ledger
from pakake._declaring import Tables
from pakake.cleaning._evidence import evidence
from pakake.cleaning.breeders import code_breeders
from pakake.cleaning.clean import Cleaned, clean, require_fit_for_analysis
from pakake.config.schema import Cleaning
from pakake.digests import file_digest
from pakake.errors import PakakeError
from pakake.reading._frames import frame_digest
from pakake.reading.export import Export, read_export
from pakake.reading.sources import input_files

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    settings: Cleaning
    export: Export
    cleaned: Cleaned
    inputs: dict[str, str]  # each source's hash
    refusal: str | None  # why no model may be fitted

    @property
    def ledger(self) -> pd.DataFrame:
        return self.cleaned.ledger[ledger.COLUMNS]

    @property
    def account(self) -> dict[str, Any]:
        return {
            "rows": len(self.export.ledger),
            "used": len(self.export.ledger) - len(self.ledger),
            "reasons": self._reasons(),
            "readings": [asdict(reading) for reading in self.export.readings],
            "study": self.cleaned.study.model_dump(),
            "refusal": self.refusal,
            "evidence": evidence(self.export, self.cleaned),
        }

    def tables(self) -> Tables:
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
) -> Prepared:
    """Too many faults give a `refusal` and not an error, so that the ledger is there to read.

    `frames` stand in for the files of those names. `expected` has the hashes that the files must
    still have.
    """
    export = Export(frames=dict(frames or {}))
    files = input_files(settings.data, [*map(Path, export.frames)])
    inputs = {str(file): file_digest(file) for file in files}
    read_export(settings.data, export)
    for name, content in [*inputs.items(), *(expected or {}).items()]:
        if name not in inputs or file_digest(name) != content:
            raise PakakeError(f"{name} changed while pakake was running. Run again.")
    read = {reading.place for reading in export.readings}
    inputs |= {name: frame_digest(frame) for name, frame in export.frames.items() if name in read}
    try:
        cleaned, refusal = clean(export, settings), None
    finally:  # they may explain why it stopped
        for warning in export.warnings:
            log.warning("CHECK: %s", warning)
    try:
        require_fit_for_analysis(cleaned, export, settings)
    except PakakeError as error:
        refusal = str(error)

    log.info(
        "%s rows read; %s animals enter", f"{len(export.ledger):,}", f"{cleaned.study.animals:,}"
    )
    faults = cleaned.ledger[cleaned.ledger["faulty"]]
    if len(faults) and not refusal:
        log.warning("%d rows are faulty:\n%s", len(faults), export.ledger.commonest(faults))
    for note in cleaned.study.notes:
        log.warning("%s", note)
    return Prepared(settings, export, cleaned, inputs, refusal)
