"""Every further state at once, from a simulated export to the pages of its reports."""

import json
from pathlib import Path

import pandas as pd
import pytest
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    own_example,
    words,
)
from support.workflow import QUICK

from pakake.steps import render

pytestmark = [pytest.mark.xdist_group("further_states"), pytest.mark.studies]
SIMULATED = {"tag_ageing": 0.2, "first_breeding": 0.25, "hard_to_see": 0.4, "recovery": 0.5}
SIMULATED |= {"emigration": 0.05, "sites": 2, "retagging": 0.2, "last_season": 2003}
MODEL = {"pre_breeders": True, "hidden_classes": ["sighting"], "recoveries": True}
MODEL |= {"emigration": True, "movement": True, "year_effects": False, "resighting": "constant"}
MODEL |= {"effects": {"tag_loss": "tag_age", "survival": "current_site"}}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    main = {"models": ["all"], "definitions": ["strict"], "assumption_models": []}
    settings = {"models": {"all": MODEL}, "reports": {"main": main}, "example": SIMULATED}
    settings |= {"study": {"sites": ["Simulated Bay", "Simulated Cove"], "min_age": None}}
    sampler = QUICK["sampler"] | {"max_depth": 5}
    return build(folder, own_example(folder, 0.3, **settings, **QUICK | {"sampler": sampler}))


def test_each_state_has_its_table_figure_and_methods(results):
    text = words(results)
    for subject in ("Tag loss", "First breeding", "Hidden classes", "Recoveries"):
        assert f"{subject} in the “all” model" in text
    assert "Movement of survivors and rates by site" in text
    for caption in (
        "Tag loss against tag age",
        "never bred, and has survived, first breeds",
        "The rates of each hidden class",
        "is found, and of the probability that a survivor stays",
        "Yearly movement between sites",
        "The proportion of animals that were next recorded at the same site",
        "last live record and the finding of its body",
    ):
        assert caption in text
    for method in (
        "Effects on tag loss were added",
        "pre-breeders, were a separate state",
        "we used a finite mixture",
        "while it had a mark was found",
        "As in the Arnason–Schwarz model",
    ):
        assert method in text
    assert "for good" in text
    assert_released_templates_render(results)
    assert_word_matches_html(results)


def test_summaries_checks_and_the_first_page_follow_the_states(results):
    (fit,) = results.plan.fits
    summary, checks = results.summary(fit), results.checks(fit)
    assert {"moves_p_value", "deaths_p_value", "elpd_loo"} <= set(checks)
    flows = summary.query("quantity == 'movement'").groupby("from_site")["mean"].sum()
    assert flows.tolist() == pytest.approx([1, 1])
    survival = summary.query("quantity == 'mean_survival' and age == 8 and bred == 1")
    whole, by_site = (
        rows["mean"] for _, rows in survival.groupby(survival["current_site"].notna())
    )
    assert by_site.min() < whole.item() < by_site.max()
    answers = json.loads(Path(results.layout.answers("main")).read_text())["answers"]
    given = pd.DataFrame(answers).set_index("quantity")["median"]
    assert given["breeder_survival"] == pytest.approx(survival["q50"][whole.index].item(), abs=1e-3)
    assert "growth_rate" in given


def test_the_data_check_shows_sites_and_deaths(results):
    render.render_page(results.config, "check_data")
    page = Path(results.layout.top("check_data.html")).read_text(encoding="utf-8")
    assert all(text in page for text in ("Sites and deaths", "Simulated Cove", "Found dead"))
