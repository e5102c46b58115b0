"""What a fit's netCDF file holds, and how it is encoded."""

import io
import json
from typing import Any

import numpy as np
import xarray as xr

from pakake.tables import data_label

FORMAT_VERSION = 2
SAMPLE = ("chain", "draw")
_SMALLEST_COMPRESSED = 2000
_LABEL = "__label"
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


def with_labels_apart(posterior: xr.Dataset) -> xr.Dataset:
    """Give each coordinate that is not an index, such as `sighting_season`, a dimension of its own.

    ArviZ 1 cannot summarise variables of which only some carry such a coordinate.
    """
    labels = {
        name: (
            [f"{dimension}{_LABEL}" for dimension in label.dims],
            label.to_numpy(),
            label.attrs,
        )
        for name, label in posterior.coords.items()
        if name not in posterior.indexes and label.ndim
        if any(name in draws.coords for draws in posterior.values())
    }
    return posterior.drop_vars(labels).assign_coords(labels)


def with_labels_attached(posterior: xr.Dataset) -> xr.Dataset:
    """Undo `with_labels_apart`. A fit of format 1 has them attached already."""
    labels = {
        name: ([str(one).removesuffix(_LABEL) for one in label.dims], label.to_numpy(), label.attrs)
        for name, label in posterior.coords.items()
        if any(str(dimension).endswith(_LABEL) for dimension in label.dims)
    }
    return posterior.drop_vars(labels).assign_coords(labels) if labels else posterior


def netcdf_bytes(data: xr.Dataset | xr.DataTree, encoding: dict[Any, Any]) -> bytes:
    """Made in memory, because HDF5 crashes the process when a write to a file fails."""
    buffer = io.BytesIO()
    data.to_netcdf(buffer, engine="h5netcdf", encoding=encoding)
    return buffer.getvalue()


def compact_encoding(draws: xr.Dataset) -> dict[Any, dict[str, Any]]:
    """A lossless netCDF encoding: compressed, and in single precision where that is exact."""
    encoding: dict[Any, dict[str, Any]] = {}
    for name, values in draws.items():
        if values.size > _SMALLEST_COMPRESSED:
            encoding[name] = {"zlib": True, "complevel": 1, "shuffle": True}
            if values.dtype == float and (values.data.astype("float32") == values.data).all():
                encoding[name]["dtype"] = "float32"
    return encoding
