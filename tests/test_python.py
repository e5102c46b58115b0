"""pakake from Python."""

import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from support.workflow import QUICK

import pakake
from pakake.resources import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
STRINGS = pd.DataFrame({"ch": ["1101", "1010", "0111", "1000"], "freq": [20, 15, 25, 30]})


def assert_same_summary(ours, theirs):
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-7)


def test_a_fit_equals_the_workflows_and_writes_nothing(built, monkeypatch):
    monkeypatch.chdir(built.folder.parent)
    before = built.files()
    study = pakake.read(built.folder / "study.yaml")
    fit, stored = study.fit("constant"), pakake.open_fit(built.results / "fits/strict/constant.nc")
    assert_same_summary(fit.summary, stored.summary)
    assert fit.checks == stored.checks
    xr.testing.assert_equal(fit.posterior, stored.posterior)
    histories = pd.read_parquet(built.results / "histories/strict.parquet")
    pd.testing.assert_frame_equal(study.histories("strict"), histories)
    ledger = pd.read_csv(built.results / "cleaning/ledger.csv")
    assert study.ledger[["row", "reason"]].equals(ledger[["row", "reason"]])
    assert list(study.ledger) == list(ledger)
    assert built.files() == before and list(built.folder.parent.iterdir()) == [built.folder]
    other = study.with_settings({"sampler": {"seed": 2}}).fit("constant")
    assert not other.summary["mean"].equals(fit.summary["mean"])


def test_dataframes_are_read_as_their_files_are(built):
    def frames(**options):
        files = {k: v for k, v in built.settings["data"].items() if k not in ("truth", "simulated")}
        return {name: pd.read_csv(built.folder / file, **options) for name, file in files.items()}

    data = frames(dtype={"animal_id": str})
    data["taggings"]["date"] = pd.to_datetime(data["taggings"]["date"])
    data["sightings"] = data["sightings"].astype({"site": "category", "tags": "Int64"})
    data["effort"] = data["effort"].set_index("season")
    untouched = data["sightings"].copy()
    study = pakake.read(built.settings | {"data": data})
    from_files = pakake.read(built.folder / "study.yaml")
    pd.testing.assert_frame_equal(study.histories(), from_files.histories())
    assert study.ledger[["row", "reason"]].equals(from_files.ledger[["row", "reason"]])
    assert data["sightings"].equals(untouched)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pakake.read("absent.yaml"), "absent.yaml cannot be read"),
        (lambda: pakake.read(STRINGS), "takes a settings file or a dict"),
        (lambda: pakake.read({"sampeler": {}}), "Did you mean 'sampler'"),
        (lambda: birds(STRINGS.assign(ch=["11", "1x", "01", "10"])), "data.histories, row 3"),
        (lambda: birds().fit("constnat"), "Did you mean 'constant'"),
        (lambda: birds().histories("strikt"), "Did you mean 'strict'"),
        (lambda: birds().fit("mixture", "pupping"), "no sighting has a behaviour comment"),
        (lambda: pakake.open_fit(ROOT / "README.md"), "is not a fit that pakake wrote"),
        (lambda: pakake.open_fit(ROOT / "tests/formats/1/fit.nc").summary, "has no .*mine.csv"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(pakake.PakakeError, match=message):
        call()


def birds(table=STRINGS, **settings):
    return pakake.read({"data": {"histories": table}, **settings})


def test_refused_data_come_with_their_ledger():
    table = pd.DataFrame({"animal_id": list("AABB"), "season": [2001, 2002, 2001, "<b>soon"]})
    with pytest.raises(pakake.PakakeError, match="1 of 4 rows are unusable") as caught:
        birds(table)
    assert caught.value.ledger[["row", "value"]].to_numpy().tolist() == [[5, "<b>soon"]]


def test_only_a_fit_that_has_not_converged_warns_and_says_so():
    with pytest.warns(pakake.ConvergenceWarning, match="strict/constant: NOT CONVERGED"):
        short = birds(**QUICK).fit("constant")
    assert not short.converged and "NOT CONVERGED" in short._repr_html_()
    with warnings.catch_warnings():
        warnings.simplefilter("error", pakake.ConvergenceWarning)
        statuses = {"occasions": {"codes": {"0": {"seen": False}, "1": {"status": "<script>"}}}}
        fit = birds().with_settings({"data": statuses}).fit("constant")
    assert fit.converged and "Converged" in repr(fit) and "mean_survival" in repr(fit)
    assert "&lt;script&gt;" in fit._repr_html_() and "SIMULATED" not in repr(fit)


@pytest.mark.studies
def test_every_analysis_of_the_example_can_be_fitted():
    example = {"example": {"scale": 0.08, "last_season": 2003}}
    quicker = {"sampler": {"max_depth": 4}, "reports": {"integrated": {"recovery_replicates": 5}}}
    study = pakake.read(QUICK | example).with_settings(quicker)
    assert "SIMULATED" in repr(study) and "SIMULATED" in study._repr_html_()
    for report in ("main", "tag_loss", "integrated", "pupping", "lifetime"):
        fit = study.fit(*study.planned(report)[0], report=report)
        assert set(fit.summary["data"]) == {"simulated"} and "SIMULATED" in repr(fit)
        assert np.isfinite(fit.checks["deviance"])
    assert "birth" in set(study.table("comments")["code"])


def test_importing_is_light_and_a_fit_shows_progress_without_snakemake():
    script = (
        "import sys, pakake\n"
        "assert not {'pandas', 'numpy', 'pydantic'} & set(sys.modules)\n"
        "import pandas\n"
        "table = pandas.DataFrame({'ch': ['111', '101', '110'] * 9, 'animal_id': range(27)})\n"
        "pakake.read({'data': {'histories': table}}).fit('constant')\n"
        "assert 'snakemake' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "[strict/constant] sampling 4 chains" in done.stderr


def test_the_manuals_examples_run(built, monkeypatch):
    monkeypatch.chdir(built.folder)
    text = (ROOT / "docs" / "how-to" / "python.md").read_text()
    stored = built.results / "fits/strict/constant.nc"  # the workflow has made no other
    stored.with_stem("classes_zi").write_bytes(stored.read_bytes())
    built.settings["sampler"]["max_depth"] = 4
    (built.folder / "study.yaml").write_text(yaml.safe_dump(built.settings))
    names = {}
    for example in re.findall(r"(?s)```python\n(.*?)```", text):
        exec(example, names)
    assert names["study"].planned("lifetime") == [
        (model, "lifetime") for model in ("free", "constrained", "by_age")
    ]
    for name in pakake.__all__:
        assert name in text and getattr(pakake, name)
