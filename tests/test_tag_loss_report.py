"""The tag-loss report, and what it shows on data whose truth is known."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.exports import cleaned, write_tables
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    words,
)
from support.workflow import small_study

from pakake.config import load_config
from pakake.errors import PakakeError
from pakake.pipeline.layout import Fit
from pakake.report.results import Results
from pakake.report.tag_loss.figures import figures
from pakake.report.tag_loss.population import numbers, population
from pakake.report.tag_resight.view import View
from pakake.simulation import truth
from pakake.simulation.example import write_example

MODELLED, IGNORED = Fit("strict", "classes_tag_loss"), Fit("strict", "classes_no_tag_loss")

pytestmark = [pytest.mark.xdist_group("tag loss"), pytest.mark.studies]


@pytest.fixture(scope="module")
def recovered(tmp_path_factory):
    """The example at full size, simulated from the model that this report fits."""
    folder = tmp_path_factory.mktemp("recovered")
    settings = {"results": str(folder / "results"), "example": {"model": "classes_tag_loss"}}
    settings |= {
        "sampler": {"warmup": 200, "draws": 400, "retries": 0},
        "checks": {"draws": 300, "replicates": 300},
    }
    settings["population"] = {"model": MODELLED.model}
    settings["reports"] = {
        "tag_loss": {"models": [MODELLED.model, IGNORED.model], "definitions": ["strict"]}
    }
    write_example(folder / "results/example", load_config(settings).example)
    return build(folder, settings, "tag_loss")


@pytest.mark.parametrize("bred", [0, 1])
def test_ignoring_tag_loss_biases_survival_down_and_modelling_it_does_not(recovered, bred):
    modelled, ignored = (
        recovered.row(fit, "mean_survival", age=9, bred=bred) for fit in (MODELLED, IGNORED)
    )
    true = truth.SURVIVAL[1, bred]
    assert abs(modelled["mean"] - true) < 3 * modelled["sd"]
    assert ignored["q97.5"] < true
    assert "survival is lower in every group" in words(recovered)


def test_intervals_cover_the_simulators_counts(recovered):
    view = View(recovered)
    found = population(view)
    true = recovered.truth.query("quantity == 'tagged_alive'").set_index(["cohort", "season"])[
        "value"
    ]
    low, high = (found.tagged.quantile(q, "draw").to_series() for q in (0.025, 0.975))
    cells = [(cohort, season) for cohort, season in low.index if season > cohort]
    assert true[cells].between(low[cells], high[cells]).mean() > 0.85
    born = pd.Series(recovered.study.pup_production) / 2
    scale = recovered.config.example.scale
    tagged = [sum(round(scale * n) for n in truth.cohort(year)) for year in found.cohorts]
    np.testing.assert_allclose(found.share, tagged / born[found.cohorts])
    total = numbers(view, found)
    np.testing.assert_allclose(total["q50"], total["truth"], rtol=0.08)
    # The tagged are only a sample of each cohort, so merely scaling them up is too precise.
    each = pd.concat(numbers(view, found, cohort)[1:] for cohort in found.cohorts)
    assert each["truth"].between(each["q2.5"], each["q97.5"]).mean() > 0.85
    scaled = replace(found, alive=found.tagged / xr.DataArray(found.share))
    narrow = pd.concat(numbers(view, scaled, cohort)[1:] for cohort in found.cohorts)
    assert (narrow["q97.5"] - narrow["q2.5"]).mean() < 0.9 * (each["q97.5"] - each["q2.5"]).mean()


def test_without_pup_production_it_counts_tagged_animals_and_says_what_is_missing(recovered):
    results = Results(recovered.config, "tag_loss")
    results.study.pup_production = {1999: 1e6}
    assert (population(View(results)).cohorts, population(View(results)).lacking[:2]) == (
        [1999],
        [1998, 2000],
    )
    results.study.pup_production = {}
    assert population(View(results)).alive.equals(population(View(recovered)).tagged)


def test_more_tagged_than_born_is_an_error(tmp_path):
    data = write_tables(
        tmp_path,
        histories="animal_id,season,birth_season\nA,2000,2000\nB,2000,2000\nA,2001,2000",
        pup_production="season,pups\n1998/99,50\n1999/00,1",
    )
    with pytest.raises(
        PakakeError, match=r"pup_production.csv, row 3: 1 pups were born in 2000, but 2 were tagged"
    ):
        cleaned({"data": data})


def test_the_shipped_report_has_nine_fits_and_the_papers_figures_and_tables(tmp_path):
    settings = small_study(
        tmp_path, last_season=2008, data={"pup_production": None}, sampler={"max_depth": 5}
    )
    results = build(tmp_path, settings, "tag_loss")
    assert len(results.plan.fits) == 9 + 3
    assert (
        "ignoring tag loss in the zero-inflated age-class model"
        in words(results).partition("Contents")[0]
    )
    expected = [
        f"{age}_tag_loss/{what}"
        for age in ("constant", "classes", "quadratic")
        for what in ("survival", "breeding", "tags")
    ]
    expected += [f"sighting/{mark}" for mark in ("brand", "chip", "one tag", "two tags")]
    assert [figure.key for figure in figures(results)][:15] == [
        *expected,
        "alive/first",
        "alive/total",
    ]
    text = words(results)
    assert re.search(r"Table 15\. Logit-scale coefficients for breeding .* liberal", text)
    assert "tagged animals born in" in text and "do not include the number of pups born" in text


def test_the_released_templates_still_render_and_word_matches(recovered):
    assert_released_templates_render(recovered)
    assert_word_matches_html(recovered)
