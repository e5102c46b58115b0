"""The main report's summary says whether the paper's assumptions hold, and shows effects."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.reports import build, rerender, words

from pakake import cli
from pakake.jsonfiles import read_json, write_json
from pakake.pipeline.layout import Fit
from pakake.report.main._assumptions import departure_of
from pakake.report.main.figures import figures

pytestmark = pytest.mark.xdist_group("assumptions")
FULL = Fit("strict", "full")


@pytest.mark.parametrize(
    ("option", "variable", "mean", "sd", "verdict"),
    [
        ("missed_pups", "share_of_pups_recorded", 0.7, 0.03, "fails"),
        ("missed_pups", "share_of_pups_recorded", 0.98, 0.005, "holds"),
        ("missed_pups", "share_of_pups_recorded", 0.9, 0.04, "unclear"),
        ("presence_memory", "presence_memory", -2, 0.3, "fails"),
        ("presence_memory", "presence_memory", 0.2, 0.02, "holds"),  # sure, but too small to matter
        ("presence_memory", "presence_memory", 0, 2, "unclear"),
    ],
)
def test_each_verdict_follows_the_posterior(option, variable, mean, sd, verdict):
    draws = np.random.default_rng(1).normal(mean, sd, 4000)
    assert departure_of(xr.Dataset({variable: ("draw", draws)}), option) == verdict


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """Both sexes, simulated by the command with every fault and effect."""
    folder = tmp_path_factory.mktemp("faulty")
    options = "--scale 0.6 --last-season 2009 --pup-recorded 0.15 --presence-memory 4 --males 0.5"
    options += " --effect male=-0.8 --effect sea_temperature=0.6"
    cli.main(["simulate", str(folder / "data"), *options.split()])
    plain = {"zero_inflation": True}
    effects = {"survival": "sex + sea_temperature"}
    tables = {name: f"data/{name}.csv" for name in ("taggings", "sightings", "effort")}
    settings = {
        "data": tables | {"season_covariates": "data/ocean.csv", "simulated": True},
        "study": {"first_season": 1998, "field_season": ["12-01", "02-28"]},
        "sampler": {"engine": "stanli", "chains": 1, "warmup": 100, "draws": 200, "max_depth": 6},
        "checks": {"draws": 50, "replicates": 20},
        "models": {
            "plain": plain,
            "full": plain | {"missed_pups": True, "presence_memory": True, "effects": effects},
        },
        "reports": {
            "main": {"models": "plain", "assumption_models": "full", "definitions": "strict"}
        },
    }
    return build(folder, settings)


def test_the_simulated_faults_and_effects_are_found(faulty):
    memory, recorded = (faulty.row(FULL, q) for q in ("presence_memory", "pup_recorded_in_a_day"))
    assert abs(memory["mean"] - 4) < 3 * memory["sd"] < 2
    assert abs(recorded["mean"] - 0.15) < 3 * recorded["sd"] < 0.15
    effects = faulty.rows(FULL, "effect").set_index("term")
    assert effects.loc["sex[M]", "q97.5"] < -0.4 and effects.loc["sea_temperature", "q2.5"] > 0
    assert faulty.rows(FULL, "mean_breeding", sex="M").empty
    assert set(faulty.summary(FULL).query("quantity == 'mean_growth_rate'")["sex"]) == {"F"}


def test_the_summary_says_which_column_to_trust_once_the_fit_has_converged(faulty):
    assert "Whether the paper's assumptions hold is not known" in words(faulty)
    path = faulty.layout.checks(FULL)
    write_json(read_json(path) | {"max_rhat": 1, "min_ess_bulk": 999, "divergences": 0}, path)
    rerender(faulty)
    first_page = words(faulty).partition("Contents")[0]
    assert "do not hold for these data. Trust the column “Fewer assumptions”" in first_page
    assert (
        "breeding is underestimated" in first_page and "tend to be missed in the next" in first_page
    )
    assert re.search("Paper's model +Fewer assumptions", first_page)
    bred = faulty.row(FULL, "mean_breeding", age=9, bred=1)["q50"]
    assert f"{100 * bred:.0f} in 100 breeders then breed" in first_page


def test_an_effects_figure_shows_the_rate_on_the_probability_scale(faulty):
    keys = [figure.key for figure in figures(faulty)]
    number = keys.index("effect/full/survival/sex") + 1
    plotted = pd.read_csv(Path(faulty.layout.figures("main")) / f"figure_{number:02d}.csv")
    females, males = plotted.set_index("sex")["q50"][["Females", "Males"]]
    gap = np.log(males / (1 - males)) - np.log(females / (1 - females))
    assert gap == pytest.approx(faulty.row(FULL, "effect", term="sex[M]")["q50"], abs=0.05)
    assert "Rates of each group in the extended age-class model" in words(faulty)
