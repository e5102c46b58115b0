"""With an extension and a rival, the whole report gives one answer, and she can keep it."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support.attribution import passages, unattributed
from support.first_page import SIMPLE, fitted, page_from
from support.reports import page, rerender, words

from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from pakake import PakakeError
from pakake.config import load_config
from pakake.config.load import merge
from pakake.jsonfiles import read_json
from pakake.steps import draw, render

pytestmark = [pytest.mark.xdist_group("one answer"), pytest.mark.studies]
# Mothers that differ, with one occasion a season: missed pups would look much the same.
KIND = replace(
    KINDS["mothers differ"],
    occasions=1,
    model=SIMPLE | {"year_effects": True},
    shifts=tuple((-1.2 * (interval == 7), 0) for interval in range(13)),
)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one answer")
    settings = simulate(KIND, 1, folder)
    results = fitted(folder, settings, screen=True)
    draw.draw_figures(results.config, "main", processes=1)
    rerender(results)
    render.render_page(results.config, "changes")
    return folder, settings, results


@pytest.fixture
def copied(built, tmp_path):
    shutil.copytree(built[0], tmp_path, dirs_exist_ok=True)
    return built[1]


def test_every_value_that_is_not_the_answer_says_whose_it_is(built):
    results = built[2]
    lead, chosen, rival = results.plan.fits
    names = {
        lead: r"rejected age-class model|Age-class \(rejected\)",
        chosen: "[Ee]xtended",
        rival: "[Rr]ival",
    }
    faults, traced = unattributed(results, page(results), names)
    assert faults == [] and traced > 15
    unlabelled = page(results).replace("rejected age-class model", "model")
    assert unattributed(results, unlabelled, names)[0]
    for text in passages(page(results)):  # nor is it named without that label, but to define it
        assert not re.search(r"(?<!rejected )(?<!An )age-class model", text), text


def test_the_growth_section_the_seasons_and_the_figures_are_the_first_pages(built):
    results = built[2]
    saved, text = read_json(results.layout.answers("main")), words(results)
    first_page, _, rest = text.partition("Contents")
    growth = "{median:.3f} ({low:.3f}–{high:.3f})".format(**saved["answers"][0])
    assert growth in first_page and f"model, the population growth rate is {growth}" in rest
    assert "Elasticities in the extended model" in rest
    (chances,) = re.findall(r"probability that it is declining is (.*?)\. ", first_page)
    assert re.findall(r"Chance of decline (.*?) Seasons", rest) == [chances]
    assert "low from 2007 to 2008" in first_page and "model: extended-breeding_classes" in rest
    assert set(re.findall(r"(?:low|high) from \d+", rest)) == set(
        re.findall(r"(?:low|high) from \d+", first_page)
    )
    captions = pd.read_csv(Path(results.layout.figures("main")) / "index.csv")["caption"]
    for model in ("rejected age-class", "extended"):
        assert captions.str.contains(f"^Annual survival of breeders.*from the {model} model").any()
        assert captions.str.contains(f"probability of seeing.*from the {model} model").any()
    assert "These tables give each rate of the extended model" in rest
    assert captions[captions.str.startswith("The population growth")].str.contains("extended").all()


def test_keeping_the_model_keeps_its_rival_and_its_cautions(built, copied, tmp_path):
    kept = yaml.safe_load(Path(built[2].layout.chosen_model).read_text())
    before = read_json(built[2].layout.answers("main"))
    runs = (tmp_path / "results/store/sampler_runs.tsv").read_text()
    found, _ = page_from(fitted(tmp_path, copied | kept, screen=True))
    after = found["conclusion"].as_json()
    assert len(before["models"]) == 2 and before["trust"] == "with_care"
    for key in ("trust", "trend", "models", "answers", "cautions"):
        assert after[key] == before[key]
    assert (tmp_path / "results/store/sampler_runs.tsv").read_text() == runs
    assert yaml.safe_load(found["chosen_model_file"]) == kept

    unscreened = page_from(fitted(tmp_path, copied | kept))[0]["conclusion"].as_json()
    for key in ("trust", "models", "answers"):
        assert unscreened[key] == before[key]
    assert "kept from an earlier report" in str(unscreened["cautions"])


def test_keeping_the_leading_model_hides_no_new_fault(built, copied, tmp_path):
    found, text = page_from(fitted(tmp_path, copied | {"chosen_model": {"model": "mine"}}, True))
    saved, unkept = found["conclusion"].as_json(), read_json(built[2].layout.answers("main"))
    assert (saved["trust"], saved["models"]) == ("with_care", ["strict/mine", *unkept["models"]])
    assert "kept from an earlier report" in saved["cautions"][0] and "widened to cover" in text
    for own, other in zip(saved["answers"], unkept["answers"], strict=True):
        assert own["low"] <= other["low"] and own["high"] >= other["high"]


def test_the_settings_that_the_last_release_printed_do_not_raise_the_trust(copied, tmp_path):
    pasted = merge(copied, {"models": {"mine": {"hidden_classes": ["breeding"]}}})
    saved = page_from(fitted(tmp_path, pasted))[0]["conclusion"].as_json()
    assert (
        saved["trust"] == "with_care" and "no rival model was sought" in saved["reasons_for_care"]
    )


def test_a_kept_model_must_exist():
    with pytest.raises(PakakeError, match="chosen_model: 'extended-nonsense' is not defined"):
        load_config({"chosen_model": {"model": "classes", "rivals": "extended-nonsense"}})


def test_the_page_of_changes_has_the_first_pages_figures_and_parts_data_from_model(
    built, copied, tmp_path
):
    histories = pd.read_csv(tmp_path / "histories.csv")
    histories.drop(histories.index[histories["season"] == 2011][:40]).to_csv(
        tmp_path / "histories.csv", index=False
    )
    results = fitted(tmp_path, copied)
    render.render_page(results.config, "changes")
    text = " ".join(passages((tmp_path / "results/changes.html").read_text()))
    before = read_json(built[2].layout.answers("main"))["answers"][0]
    now = page_from(results)[0]["conclusion"].estimates[0]
    figures = "{median:.3f} ({low:.3f}–{high:.3f})".format
    both = re.escape(f"{figures(**before)} {figures(**vars(now))}")
    row = re.search(rf"Growth rate {both}(.*?) Recent", text)
    shift, _, by_data, by_model = map(float, row[1].replace("−", "-").split())
    assert by_data + by_model == pytest.approx(shift, abs=0.0011)
    assert "Corrected records: 40 records" in text and not re.search("New seasons|Other set", text)
    assert "Another model: the answers were from strict/extended-breeding_classes" in text
