"""What a fit's netCDF file holds, and how it is encoded."""

import json
from typing import Any

import numpy as np
import xarray as xr

from pakake.tables import data_label

FORMAT_VERSION = 1
SAMPLE = ("chain", "draw")
_SMALLEST_COMPRESSED = 2000
_SITE_KEYS = ("current_site", "from_site", "to_site")


def text_keys(posterior: Any) -> list[str]:
    """The columns of a fit's summary that hold a user's own names, which may look like numbers."""
    names = (*json.loads(posterior.attrs.get("strata", "{}")), *_SITE_KEYS)
    return [*names, *json.loads(posterior.attrs.get("groups_of_losses", "[]"))]


def stored_groups(
    posterior: xr.Dataset, statistics: dict[str, np.ndarray], provenance: dict[str, Any]
) -> dict[str, xr.Dataset]:
    """The groups of a fit's file, by name, with the provenance among their attributes."""
    index = {dimension: np.arange(posterior.sizes[dimension]) for dimension in SAMPLE}
    attributes = {
        "format_version": FORMAT_VERSION,
        "data": data_label(provenance["simulated"]),
        "provenance": json.dumps(provenance),
    }
    return {
        "/": xr.Dataset(attrs=attributes),
        "posterior": posterior.assign_coords(index).assign_attrs(attributes),
        "sample_stats": xr.Dataset({name: (SAMPLE, v) for name, v in statistics.items()}, index),
    }


def compact_encoding(draws: xr.Dataset) -> dict[Any, dict[str, Any]]:
    """A lossless netCDF encoding: compressed, and in single precision where that is exact."""
    encoding: dict[Any, dict[str, Any]] = {}
    for name, values in draws.items():
        if values.size > _SMALLEST_COMPRESSED:
            encoding[name] = {"zlib": True, "complevel": 1, "shuffle": True}
            if values.dtype == float and (values.data.astype("float32") == values.data).all():
                encoding[name]["dtype"] = "float32"
    return encoding
