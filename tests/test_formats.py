"""What users stored with an earlier release must still open, whole."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from pakake.config import load_config
from pakake.errors import PakakeError
from pakake.fitting import files
from pakake.tag_resight.posterior import seasonal_rate

FORMATS = Path(__file__).parent / "formats"


@pytest.mark.parametrize("version", range(1, files.FORMAT_VERSION + 1))
def test_a_stored_configuration_and_fit_give_their_stored_summary(version):
    folder = FORMATS / str(version)
    config = load_config(yaml.safe_load((folder / "study.yaml").read_text()))
    assert config.models["mine"].zero_inflation
    summary = pd.read_csv(folder / "summary.csv")
    posterior = files.read_posterior(folder / "fit.nc")
    for rate in ("survival", "breeding"):
        means = seasonal_rate(posterior, rate).mean(["chain", "draw"]).to_series().dropna()
        np.testing.assert_allclose(summary["mean"][summary["quantity"] == rate], means, rtol=1e-6)


def test_a_fit_from_a_later_release_is_refused(monkeypatch):
    monkeypatch.setattr(files, "FORMAT_VERSION", 0)
    with pytest.raises(PakakeError, match="written by a later pakake"):
        files.read_posterior(FORMATS / "1" / "fit.nc")


def test_no_variable_carries_a_coordinate_that_arviz_cannot_stack():
    """ArviZ 1's summary stacks the variables in this way. Format 1 is the control."""

    def stacked(version):
        draws = xr.load_dataset(FORMATS / version / "fit.nc", group="posterior", engine="h5netcdf")
        return draws.mean("draw").to_stacked_array("label", sample_dims=["chain"])

    assert stacked("2").size
    with pytest.raises(ValueError, match="not present in all"):
        stacked("1")
    labelled = files.read_posterior(FORMATS / "2/fit.nc")
    assert "sighting_season" in labelled["sighting"].coords
