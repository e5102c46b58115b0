"""What was written against each release, and what it stored, keeps working.

formats/1/COMMIT.tar.xz is a simulated study as that release left it: settings, two overriding
templates, and results with a fit of each family.
"""

import json
import re
import tarfile
from pathlib import Path

import arviz
import numpy as np
import pandas as pd
import pytest
import yaml
from support.release import RELEASES
from support.workflow import Project

from pakake._declaring import Fit
from pakake._layout import Layout
from pakake.fitting.files import read_posterior

FORMATS = Path(__file__).parent / "formats"
FITS = ["strict/mine", "integrated/reference", "pupping/mixture", "lifetime/free"]


@pytest.fixture(params=RELEASES)
def released(request, tmp_path):
    with tarfile.open(FORMATS / "1" / f"{request.param}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return Project(tmp_path, yaml.safe_load((tmp_path / "study.yaml").read_text()))


@pytest.mark.parametrize("name", FITS)
def test_a_released_fit_opens_whole(released, name):
    path = released.results / f"fits/{name}.nc"
    posterior, whole = read_posterior(path), arviz.from_netcdf(path)
    assert set(posterior) == set(whole.posterior.data_vars)
    assert whole.sample_stats["diverging"].shape == (2, 20)
    assert json.loads(posterior.attrs["provenance"])["fit"] == name
    summary = pd.read_csv(released.results / f"summaries/{name}.csv")
    shared = set(posterior) & set(summary["quantity"])
    assert shared
    for quantity in shared:
        means = posterior[quantity].mean(["chain", "draw"]).to_numpy().ravel()
        stored = summary["mean"][summary["quantity"] == quantity]
        if quantity == "found_dead":  # a summary may leave out the seasons that have no count
            means = means[np.isclose(means[:, None], stored.to_numpy(), rtol=1e-6).any(axis=1)]
        assert stored.to_numpy() == pytest.approx(means, rel=1e-6)


def test_an_upgrade_does_not_hide_a_change_to_the_settings(released):
    released.settings["models"]["mine"]["priors"]["year_sd_max"] = 3
    released.run("check_data")
    assert not (released.results / "fits/strict/mine.nc").exists()
    assert (released.results / "fits/lifetime/free.nc").exists()


@pytest.mark.reruns
def test_a_released_study_runs_on_and_keeps_its_paths_and_columns(released):
    before = released.files()
    hers = released.results / "figures" / "figure_1_map.png"
    hers.write_text("mine")
    keys = [key for name in FITS for key in json.loads(before[f"results/fits/{name}.json"])["keys"]]
    released.pakake("prune")
    kept = [f"store/draws/{key}.zip" for key in keys] + [f"fits/{name}.nc" for name in FITS]
    assert {f"results/{name}" for name in kept} <= set(released.files())

    released.run()
    page = (released.results / "report.html").read_text()
    for words in ("Draft for the working group", "Our own table", "Our own words on sampling"):
        assert words in page
    for name in ("reports/lifetime.pdf", "fits/pupping/mixture.nc"):  # not asked for, yet current
        assert released.files()[f"results/{name}"] == before[f"results/{name}"]

    tables = [f"results/{kind}/{name}" for name in FITS for kind in ("summaries", "checks")]
    tables = [name + (".csv" if "summaries" in name else ".json") for name in tables]
    released.run("check_data", "results/reports/lifetime.html", *tables)
    tables += [
        name for name in before if re.search(r"(summaries|checks)/.*/classes_full.(csv|json)", name)
    ]
    after = released.files()
    assert hers.read_text() == "mine"
    internal = ("results/work/", "results/store/", "results/logs/")
    assert {name for name in before if not name.startswith(internal)} <= set(after)
    for name in tables:
        if name.endswith(".json"):
            assert set(json.loads(before[name])) <= set(json.loads(after[name]))
        else:
            old, new = (files[name].splitlines()[0].split(b",") for files in (before, after))
            assert set(old) <= set(new)


@pytest.mark.reruns
@pytest.mark.parametrize("released", ["9ed98dd"], indirect=True)
def test_a_fit_that_a_release_made_unasked_is_kept_up_to_date_until_she_stops_it(released):
    files = [f"results/{name}" for name in Layout("").outputs(Fit("strict", "classes_full"))]
    released.edit_table("effort", lambda rows: rows.assign(days="89"))
    assert "strict/classes_full" in released.run()
    assert set(files) <= set(released.files())
    assert "To stop that, run `pakake forget strict/classes_full`" in released.console
    released.pakake("forget", "strict/classes_full")
    assert released.run() == [] and "classes_full" not in released.console
    assert not set(files) & set(released.files())


def test_a_released_folder_is_guarded_like_any_other(released):
    before = released.files()
    released.run(configfile=False, succeeds=False)
    assert "simulated example" in released.console
    released.edit_table("sightings", lambda rows: rows.rename(columns={"date": "when"}))
    released.run(succeeds=False)
    after = released.files()
    assert "results/report.pdf" not in after and "results/reports/lifetime.pdf" in after
    assert after["results/out_of_date/report.pdf"] == before["results/report.pdf"]
