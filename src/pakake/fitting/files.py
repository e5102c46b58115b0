"""The netCDF file of a fit, in the layout that ArviZ opens."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pakake.errors import PakakeError
from pakake.tables import data_label

FORMAT_VERSION = 1
SAMPLE = ("chain", "draw")
_SMALLEST_COMPRESSED = 2000
_SITE_KEYS = ("current_site", "from_site", "to_site")


def write_fit(
    path: Path, posterior: xr.Dataset, statistics: dict[str, np.ndarray], provenance: dict[str, Any]
) -> None:
    groups = _stored_groups(posterior, statistics, provenance)
    encoding = {"/posterior": _compact(posterior)}
    xr.DataTree.from_dict(groups).to_netcdf(path, engine="h5netcdf", encoding=encoding)


def read_posterior(path: Path | str) -> xr.Dataset:
    posterior = xr.load_dataset(path, group="posterior", engine="h5netcdf")
    if posterior.attrs["format_version"] > FORMAT_VERSION:
        raise PakakeError(f"{path} was written by a later pakake. Upgrade to read it.")
    return posterior.assign({name: draws.astype(float) for name, draws in posterior.items()})


def thinned(posterior: xr.Dataset, wanted: int) -> xr.Dataset:
    """Up to `wanted` draws from all chains, as one chain."""
    length = posterior.sizes["draw"]
    chain, draw = np.divmod(evenly_spaced(posterior.sizes["chain"] * length, wanted), length)
    unlabelled = posterior.drop_vars(SAMPLE, errors="ignore")
    chosen = unlabelled.isel(chain=xr.Variable("draw", chain), draw=xr.Variable("draw", draw))
    return chosen.expand_dims("chain")


def each_draw(posterior: xr.Dataset) -> Iterator[dict[str, Any]]:
    """The variables of each draw of the first chain, as plain arrays."""
    values = {str(name): variable.to_numpy()[0] for name, variable in posterior.items()}
    for index in range(posterior.sizes["draw"]):
        yield {name: variable[index] for name, variable in values.items()}


def evenly_spaced(total: int, wanted: int) -> np.ndarray:
    """Up to `wanted` of `total` draws, spread over all chains."""
    return np.unique(np.linspace(0, total - 1, min(wanted, total)).round().astype(int))


def _text_keys(posterior: Any) -> list[str]:
    """The columns of its summary that hold a user's own names, which may look like numbers."""
    names = (*json.loads(posterior.attrs.get("strata", "{}")), *_SITE_KEYS)
    return [*names, *json.loads(posterior.attrs.get("groups_of_losses", "[]"))]


def _stored_groups(
    posterior: xr.Dataset, statistics: dict[str, np.ndarray], provenance: dict[str, Any]
) -> dict[str, xr.Dataset]:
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


def _compact(draws: xr.Dataset) -> dict[Any, dict[str, Any]]:
    """A lossless netCDF encoding: compressed, and in single precision where that is exact."""
    encoding: dict[Any, dict[str, Any]] = {}
    for name, values in draws.items():
        if values.size > _SMALLEST_COMPRESSED:
            encoding[name] = {"zlib": True, "complevel": 1, "shuffle": True}
            if values.dtype == float and (values.data.astype("float32") == values.data).all():
                encoding[name]["dtype"] = "float32"
    return encoding
