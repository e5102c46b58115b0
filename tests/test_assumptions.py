"""The main report's summary says whether the paper's assumptions hold, and shows effects."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.reports import build, rerender, words

from pakake import cli
from pakake.config import Config
from pakake.jsonfiles import read_json, write_json
from pakake.pipeline.layout import Fit
from pakake.report._common.verdict import TAG_RESIGHT
from pakake.report.main._assumptions.tested import departure_of, record_grows_with_days
from pakake.report.main.figures import figures
from pakake.report.main.findings import findings
from pakake.report.results import Results
from pakake.report.tag_resight.view import View
from pakake.steps.draw import draw_figures

pytestmark = [pytest.mark.xdist_group("assumptions"), pytest.mark.studies]
PLAIN, FULL = Fit("strict", "plain"), Fit("strict", "full")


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
            "full": plain
            | {"missed_pups": True, "presence_memory": True, "effects": effects}
            | {"sampler": {"draws": 600}},  # enough to measure the SDs that are tested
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


CONVERGED = {"max_rhat": 1, "min_ess_bulk": 999, "divergences": 0}


@pytest.fixture
def altered(faulty, tmp_path):
    """The same report, as it would be if the checks and provenance of its fits were different."""

    def alter(checks=None, provenance=None, lead=None, plain=None):
        shutil.copytree(faulty.config.results, tmp_path / "results")
        config = faulty.config.model_dump() | {"results": str(tmp_path / "results")}
        config["models"]["plain"] |= plain or {}
        results = Results(Config(**config))
        for path, changes in (
            (results.layout.checks(FULL), CONVERGED | (checks or {})),
            (results.layout.checks(PLAIN), CONVERGED | (lead or {})),
            (results.layout.provenance(FULL), provenance or {}),
        ):
            write_json(read_json(path) | changes, path)
        return results

    return alter


def test_a_sound_extension_gives_the_answers_and_the_page_names_it_alone(altered):
    results = altered(lead=dict.fromkeys(TAG_RESIGHT, 0))
    draw_figures(results.config, "main", processes=1)  # the model that answers has its own
    rerender(results)
    first_page = words(results).partition("Contents")[0]
    assert "do not hold for these data" in first_page
    assert "come from a model that allows for this, called the “full” model" in first_page
    assert "breeding is underestimated" in first_page and "tend to be missed in the" in first_page
    assert "column" not in first_page and re.search("Females +Males", first_page)
    saved = read_json(results.layout.answers("main"))
    bred = results.row(FULL, "identified_breeding", age=9, bred=1)["q50"]
    (answer,) = (
        a for a in saved["answers"] if (a["quantity"], a["group"]) == ("breeder_breeds", None)
    )
    assert (saved["trust"], saved["models"]) == ("with_care", [FULL.name])
    assert answer["median"] == pytest.approx(bred)
    assert f"{100 * bred:.0f}% of breeders aged 4–14 have a pup" in first_page


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"checks": {"divergences": 3}}, "has not converged"),
        ({"provenance": {"warnings": ["Emptied."]}}, "takes nearly every adult to breed"),
        ({"checks": {"gaps_p_value": 0}, "lead": {"gaps_p_value": 0.5}}, "fails a check that it"),
        ({"plain": {"knots": [5]}}, "leaves out part of it"),
    ],
)
def test_an_unsound_extension_never_gives_the_answers(altered, changes, said):
    found = findings(altered(**changes))
    saved = found["conclusion"].as_json()
    assert (saved["trust"], saved["models"]) == ("with_care", [PLAIN.name])
    assert said in " ".join(saved["cautions"])
    is_used = not said.startswith(("has not", "takes"))
    assert any("wrongly assumes" in limit for limit in found["answers"].limits) == is_used


def test_missed_pups_need_direct_evidence(altered):
    results = altered(lead=dict.fromkeys(TAG_RESIGHT, 0))
    assert record_grows_with_days(View(results), FULL)
    histories = results.tables.histories("strict")
    adults = histories[(histories["days_seen"] > 0) & (histories["age"] >= 4)]
    adults = adults[~adults["released"]]
    shuffle = np.random.default_rng(1).permutation
    histories.loc[adults.index, "days_seen"] = shuffle(adults["days_seen"])
    assert not record_grows_with_days(View(results), FULL)
    saved = findings(results)["conclusion"].as_json()
    assert saved["models"] == [PLAIN.name] and "no direct evidence" in " ".join(saved["cautions"])


def test_an_effects_figure_shows_the_rate_on_the_probability_scale(faulty):
    keys = [figure.key for figure in figures(faulty)]
    number = keys.index("effect/full/survival/sex") + 1
    plotted = pd.read_csv(Path(faulty.layout.figures("main")) / f"figure_{number:02d}.csv")
    females, males = plotted.set_index("sex")["q50"][["Females", "Males"]]
    gap = np.log(males / (1 - males)) - np.log(females / (1 - females))
    assert gap == pytest.approx(faulty.row(FULL, "effect", term="sex[M]")["q50"], abs=0.05)
    assert "Rates of each group in the “full” model" in words(faulty)
