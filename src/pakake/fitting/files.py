"""The netCDF file of a fit, in the layout that ArviZ opens."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pakake.errors import PakakeError
from pakake.fitting._netcdf import (
    FORMAT_VERSION,
    SAMPLE,
    compact_encoding,
    netcdf_bytes,
    stored_groups,
    with_labels_apart,
    with_labels_attached,
)


def write_fit(
    path: Path, posterior: xr.Dataset, statistics: dict[str, np.ndarray], provenance: dict[str, Any]
) -> None:
    """Write the draws, the sampler's statistics and the provenance as one netCDF file."""
    groups = stored_groups(posterior, statistics, provenance)
    encoding = {"/posterior": compact_encoding(posterior)}
    groups["posterior"] = with_labels_apart(groups["posterior"])
    Path(path).write_bytes(netcdf_bytes(xr.DataTree.from_dict(groups), encoding))


def read_posterior(path: Path | str) -> xr.Dataset:
    """The draws in a fit's file. Raises PakakeError if a later pakake wrote it."""
    posterior = xr.load_dataset(path, group="posterior", engine="h5netcdf")
    if posterior.attrs["format_version"] > FORMAT_VERSION:
        raise PakakeError(f"{path} was written by a later pakake. Upgrade to read it.")
    posterior = with_labels_attached(posterior)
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
