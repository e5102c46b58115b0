"""The workflow as a user meets it: mistakes, single targets and the files that it promises."""

import json

import numpy as np
import pandas as pd
import pytest
from support.workflow import Project, small_study

from pakake import cli
from pakake.config.load import load_config, merge
from pakake.pipeline import safeguards
from pakake.simulation.example import write_example
from pakake.tag_resight.posterior import seasonal_rate


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"data": {"sightings": "data/absent.csv"}}, "there is no file 'data/absent.csv'"),
        ({"data": {"sightings": "data/effort.csv"}}, "row 1: there is no column 'animal_id'"),
        ({"study": {"min_age": 40}}, "No animal is left after study.min_age"),
        ({"study": {"sights": ["Bay"]}}, "unknown key 'sights'. Did you mean 'sites'?"),
    ],
)
def test_a_mistake_stops_before_any_fit_and_is_named_last(tmp_path, mistake, message):
    project = Project(tmp_path, merge(small_study(tmp_path), mistake))
    assert project.run(succeeds=False) == []
    assert message in project.console.rpartition("pakake: ")[2]
    assert not (project.results / "report.html").exists()


@pytest.mark.reruns
def test_check_data_explains_a_refusal_and_fits_nothing(tmp_path):
    project = Project(tmp_path, small_study(tmp_path, data={"max_unusable_share": 0}))
    assert project.run("check_data", succeeds=False) == []
    assert "No model will be fitted" in (project.results / "check_data.html").read_text()
    ledger = pd.read_csv(project.results / "cleaning/ledger.csv")
    assert list(ledger.columns[:4]) == ["file", "row", "action", "reason"]
    line = ledger[ledger["reason"].str.startswith("unknown animal")].iloc[0]
    assert line["value"] in (tmp_path / line["file"]).read_text().splitlines()[line["row"] - 1]

    project.settings["data"]["max_unusable_share"] = 0.05
    assert project.run("check_data") == []
    page = (project.results / "check_data.html").read_text()
    assert all(
        words in page for words in ("Read as", "Unknown animal", "<td>1990</td>", "Simulated data")
    )


@pytest.mark.reruns
def test_any_single_output_of_the_example_can_be_asked_for(tmp_path):
    import arviz

    settings = small_study(tmp_path)
    del settings["data"]
    project = Project(tmp_path, settings | {"example": {"scale": 0.2, "last_season": 2004}})
    assert project.run(
        "results/summaries/liberal/constant.csv", "results/checks/liberal/constant.json"
    ) == ["liberal/constant"]

    histories = pd.read_parquet(project.results / "histories/liberal.parquet")
    assert list(histories.columns[:8]) == [
        "animal_id",
        "season",
        "age",
        "mark",
        "released",
        "days_seen",
        "bred",
        "tags",
    ]
    checks = json.loads((project.results / "checks/liberal/constant.json").read_text())
    assert {"deviance", "p_value", "elpd_loo", "max_rhat", "min_ess_bulk", "divergences"} <= set(
        checks
    )
    fit = arviz.from_netcdf(project.results / "fits/liberal/constant.nc")
    assert fit.posterior["typical_survival"].dims == ("chain", "draw", "age", "bred")
    assert fit.sample_stats["diverging"].shape == (2, 60)
    assert (fit.posterior.attrs["format_version"], fit.posterior.attrs["data"]) == (2, "simulated")
    provenance = json.loads(fit.posterior.attrs["provenance"])
    assert {"inputs", "configuration", "code_sha256", "engine", "packages", "sampler"} <= set(
        provenance
    )
    summary = pd.read_csv(project.results / "summaries/liberal/constant.csv").query(
        "quantity == 'survival'"
    )
    draws = seasonal_rate(fit.posterior, "survival").mean(["chain", "draw"])
    np.testing.assert_allclose(summary["mean"], draws.to_numpy().ravel(), rtol=1e-6)

    project.run("results/summaries/strict/clases.csv", succeeds=False)
    assert "Did you mean 'classes'?" in project.console


def test_a_later_season_adds_records_and_alters_none(tmp_path):
    for year in (2004, 2005):
        write_example(
            tmp_path / str(year),
            load_config({"example": {"last_season": year, "scale": 0.3}}).example,
        )
    for table in ("taggings", "sightings", "effort", "pup_production"):
        before, after = (
            (tmp_path / year / f"{table}.csv").read_text() for year in ("2004", "2005")
        )
        assert after.startswith(before) and len(after) > len(before)


def test_init_and_simulate_never_overwrite_a_users_files(tmp_path):
    cli.main(["init", str(tmp_path)])
    (tmp_path / "study.yaml").write_text("results: mine")
    for command in ("init", "simulate"):
        with pytest.raises(SystemExit, match="pakake: "):
            cli.main([command, str(tmp_path)])
    assert (tmp_path / "study.yaml").read_text() == "results: mine"


def test_two_runs_cannot_share_a_results_folder(tmp_path):
    with safeguards.lock(tmp_path), pytest.raises(Exception, match="Another run"):
        safeguards.lock(tmp_path)
    safeguards.lock(tmp_path).close()


@pytest.mark.reruns
def test_all_reports_skips_what_the_data_cannot_support_and_says_why(tmp_path):
    settings = small_study(
        tmp_path, data={"pup_production": None}, reports={"main": {"models": ["constant"]}}
    )
    project = Project(tmp_path, settings | {"breeder_definitions": {"strict": [99]}})
    project.edit_table("sightings", lambda rows: rows.drop(columns="tags"))
    assert project.run("all_reports") == ["lifetime/by_age", "lifetime/free", "strict/constant"]
    index = (project.results / "index.html").read_text()
    for words in (
        "no resighting has a tag count",
        "needs pup counts",
        "behaviour comment",
        'href="reports/lifetime.pdf"',
    ):
        assert words in index
    assert (project.results / "reports/lifetime/animals.csv").exists()
    project.run("results/reports/pupping.html", succeeds=False)
    assert "The pupping report cannot be made" in project.console.rpartition("pakake: ")[2]
    project.run("--report", "workflow.html")
    assert "figure_01.svg" in (tmp_path / "workflow.html").read_text()
