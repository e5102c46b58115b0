"""A Darwin Core archive: a zip file whose occurrences may leave date and place to their events."""

import csv
import zipfile
from pathlib import Path

import pandas as pd

from pakake.errors import PakakeError
from pakake.limits import MAX_BYTES


def is_archive(path: Path) -> bool:
    """Whether a file is a zip with a table of occurrences."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return _member(archive, "occurrence") is not None


def read_occurrences(path: Path) -> pd.DataFrame:
    """A row for each occurrence, in the file's order, with the columns of its event."""
    with zipfile.ZipFile(path) as archive:
        occurrences, events = (_table(archive, name, path) for name in ("occurrence", "event"))
    key = next((key for key in ("eventID", "id") if key in occurrences and key in events), None)
    if key is None:
        return occurrences
    of_event = events.drop_duplicates(key).set_index(key).reindex(occurrences[key])
    filled = occurrences.combine_first(of_event.set_axis(occurrences.index))
    return filled[list(dict.fromkeys([*occurrences, *of_event]))]


def _member(archive: zipfile.ZipFile, table: str) -> zipfile.ZipInfo | None:
    names = {f"{table}{plural}.{suffix}" for plural in ("", "s") for suffix in ("txt", "csv")}
    return next((m for m in archive.infolist() if Path(m.filename).name.lower() in names), None)


def _table(archive: zipfile.ZipFile, table: str, path: Path) -> pd.DataFrame:
    if (member := _member(archive, table)) is None:
        return pd.DataFrame()
    if member.file_size > MAX_BYTES:
        raise PakakeError(f"{path} unpacks to over the limit of {MAX_BYTES:,} bytes. Export less.")
    try:
        with archive.open(member) as file:
            has_tabs = b"\t" in file.readline()
            file.seek(0)
            dialect = {"sep": "\t", "quoting": csv.QUOTE_NONE} if has_tabs else {}
            return pd.read_csv(file, dtype="str", keep_default_na=False, na_values=[""], **dialect)
    except (ValueError, zipfile.BadZipFile) as error:
        raise PakakeError(
            f"{path}: {member.filename} cannot be read ({error}). Unpack it, and name that file."
        ) from None
