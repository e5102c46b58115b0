"""A report reads as prose: its terms are defined, and its sentences apply to the study."""

import html
import re
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from support.first_page import SIMPLE, fitted, page_from
from support.reports import build, page, words

from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from pakake.config.models import Model
from pakake.report._common.glossary import PLACE, with_definitions
from pakake.report.main._sections.key_rates import side_by_side
from pakake.report.tag_resight.view import View

pytestmark = pytest.mark.xdist_group("plain words")
SETTING = re.compile(
    r"\b(?:data|study|effects|priors|population|sampler|reports)\.[a-z_]+\b|\b(?:{})\b".format(
        "|".join(key for key in Model.model_fields if "_" in key)
    )
)


@pytest.fixture(scope="module")
def birds(tmp_path_factory):
    """Both sexes, with no ages and no breeding."""
    folder = tmp_path_factory.mktemp("birds")
    histories = {"1101": 20, "1010": 15, "0111": 25, "1000": 30, "1111": 12, "0100": 20}
    rows = [{"ch": ch, "freq": n, "sex": sex} for ch, n in histories.items() for sex in "FM"]
    pd.DataFrame(rows).to_csv(folder / "birds.csv", index=False)
    settings = {"data": {"histories": str(folder / "birds.csv"), "simulated": True}}
    return build(folder, settings | {"reports": {"main": {"models": ["constant"]}}})


def prose_and_notes(results):
    prose, heading, notes = words(results).rpartition("Notes for the analyst")
    assert heading
    return prose, notes


def test_settings_are_named_only_in_the_notes_for_the_analyst(birds):
    prose, notes = prose_and_notes(birds)
    assert SETTING.findall(prose) == [] and "Setting:" not in prose
    assert "effects.survival" in SETTING.findall(notes)


def test_a_study_of_survival_alone_says_nothing_of_breeders(birds):
    assert not re.search(r"(?i)breeder|\bstrict\b|liberal|never breed|in breeding", words(birds))
    assert "Breeding is not estimated" in words(birds)


def test_each_limit_is_stated_once(birds):
    limits = re.search(r'(?s)<h2 id="limits">.*?<h2', page(birds))[0]
    assert limits.count("females and males") == limits.count("Tag loss") == 1
    assert "loss of marks" not in limits


def test_the_methods_cite_what_the_references_list(birds):
    text = html.unescape(page(birds))
    methods = " ".join(re.search(r'(?s)<h2 id="methods">.*?<h2', text)[0].split())
    for part in ("Cormack–Jolly–Seber", "The priors were", "screen of assumptions", "4 chains"):
        assert part in methods
    listed = re.findall(r"<li>(\w+),.*? (\d{4})\. ", text.partition('class="references"')[2])
    cited = re.findall(r"([A-Z]\w+)(?: et al\.| and \w+)? \(?(\d{4})\)", methods)
    assert len(cited) > 5 and set(cited) <= set(listed)


def test_a_term_is_defined_once_below_its_first_use():
    defined = with_definitions(
        f'<body><p>A cohort.</p>{PLACE}<h2 id="a">A</h2><p>Each cohort has a prior.</p>'
        '<h2 id="b">Logit</h2><p>A <dfn>replicate</dfn> is made up.</p></body>'
    )
    first, second, third = defined.split("<h2")
    assert "A cohort is" in first and "A prior" not in first
    assert "A prior" in second and "A cohort is" not in second
    assert "Terms." not in third


def test_the_help_of_run_fits_a_screen_and_points_to_snakemakes():
    command = [sys.executable, "-m", "pakake", "run", "--help"]
    shown = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert len(shown.splitlines()) < 40 and "snakemake --help" in shown


def settings_with(folder, models, **kind):
    settings = simulate(replace(KINDS["plain"], **kind), 1, folder)
    return settings | {"models": models}


def test_a_clear_effect_in_another_model_reaches_the_first_page(tmp_path):
    simple = {"age": "constant", "year_effects": False, "resighting": "constant"}
    models = {
        "plain": simple,
        "young": simple | {"effects": {"survival": "age"}},
        "timed": SIMPLE | {"effects": {"breeding": "since(2010)"}},
    }
    settings = settings_with(tmp_path, models) | {"reports": {"main": {"models": [*models]}}}
    text = page_from(fitted(tmp_path, settings))[1]
    assert "The “young” model, which was also fitted, gives evidence that survival depends" in text
    assert "“timed” model, which" not in text


def test_rates_side_by_side_name_a_class_of_ages_only_if_every_model_has_one_rate_for_it(tmp_path):
    models = {"plain": SIMPLE, "aged": SIMPLE | {"effects": {"survival": "age"}}}
    main = {"models": ["plain"], "assumption_models": ["aged"]}
    settings = settings_with(tmp_path, models, animals=500) | {"reports": {"main": main}}
    rows = side_by_side(View(fitted(tmp_path, settings))).rows
    first_of_breeding = [row[0] for row in rows].index("Breeding")
    survival = [row[1] for row in rows[:first_of_breeding]]
    assert survival[:3] == ["Pups", "Non-breeders aged 1", "Non-breeders aged 9"]
    assert "Breeders aged 4–14" in [row[1] for row in rows[first_of_breeding:]]
