"""R's data files: .rds, which holds one object, and .rda or .RData, which hold several by name."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pakake.errors import PakakeError
from pakake.reading._tables.parts import choose_parts

SUFFIXES = (".rds", ".rda", ".rdata")


def read_frames(
    path: Path, wanted: tuple[str, ...] | None, table: str
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The name and content of each chosen data frame or matrix. No R code is run."""
    import rdata

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times}
    try:
        with warnings.catch_warnings(action="ignore"):  # of classes such as a tibble's
            parsed = rdata.parser.parse_file(path, extension=path.suffix.lower())
            content = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
    except OSError:
        raise
    except Exception as error:  # the library has no error class of its own
        raise PakakeError(
            f"{path} cannot be read as an R data file ({error}). Save its table with write.csv."
        ) from None
    objects = content if isinstance(content, Mapping) else {"": content}
    frames = {str(name): _as_frame(one) for name, one in objects.items()}
    names = [name for name, frame in frames.items() if frame is not None]
    if not names:
        raise PakakeError(f"{path} holds no data frame or matrix. In R, save one with saveRDS.")
    for name in names if names == [""] else choose_parts(names, bool, wanted, table, path, "table"):
        yield name, frames[name]


def _dates(days: np.ndarray, _: Any) -> pd.DatetimeIndex:
    return pd.to_datetime(np.ma.filled(days.astype(float), np.nan), unit="D")


def _times(seconds: np.ndarray, attributes: Mapping[str, Any]) -> Any:
    """The time of day where it was recorded, which decides the date."""
    zone = str(next(iter(attributes.get("tzone", ())), ""))
    times = pd.to_datetime(np.ma.filled(seconds.astype(float), np.nan), unit="s", utc=True)
    return times.tz_convert(zone or "UTC").tz_localize(None)


def _as_frame(content: Any) -> pd.DataFrame | None:
    """A matrix without column names gets R's own: V1, V2 and so on."""
    if not isinstance(content, pd.DataFrame):
        if getattr(content, "ndim", 0) != 2:
            return None
        content = content.to_pandas() if hasattr(content, "to_pandas") else pd.DataFrame(content)
        if isinstance(content.columns, pd.RangeIndex):
            content.columns = [f"V{number + 1}" for number in content.columns]
    named_rows = not content.index.astype(str).str.isdigit().all()
    return content.rename_axis(index="row name" if named_rows else None, columns=None)
