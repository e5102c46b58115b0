"""The screen of assumptions: its search, the models that it builds, and what the report says."""

import gc
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from support.exports import STELLER, needs_shared
from support.first_page import SIMPLE
from support.models import maximum_likelihood
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    words,
)

import pakake
from benchmarks.first_page.kinds import KINDS
from benchmarks.first_page.simulator import simulate
from pakake._declaring import Fit
from pakake.config import Config, load_config
from pakake.config._declarations.assumptions import ASSUMPTIONS, OF_CHANGE
from pakake.config._relaxing import SCREEN, model_named, name_of
from pakake.config.load import merge
from pakake.jsonfiles import read_json, write_json
from pakake.report.main.findings import findings
from pakake.report.results import Results
from pakake.report.tag_resight.view import View
from pakake.tag_resight._process.rates import RateEquations
from pakake.tag_resight._screen import search as screening
from pakake.tag_resight._screen.answers import key_answers
from pakake.tag_resight._screen.candidates import Candidates
from pakake.tag_resight._screen.departures import DEPARTURES
from pakake.tag_resight._screen.modes import find_mode, nearby

pytestmark = [pytest.mark.xdist_group("screen"), pytest.mark.studies]
WHEN = ("identified", "recent")
CONVERGED = {"max_rhat": 1, "min_ess_bulk": 999, "divergences": 0}


def study_of(name, folder, **changes):
    settings = simulate(replace(KINDS[name], model=SIMPLE, **changes), 1, folder)
    (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    return pakake.read(folder / "study.yaml", progress=False)


def test_every_assumption_has_its_words_and_its_measure():
    assert list(ASSUMPTIONS) == [*DEPARTURES, *OF_CHANGE.values()]


def test_an_extension_keeps_her_formulas_priors_and_options():
    mine = {"hidden_classes": ["survival"], "priors": {"year_sd_max": 3}}
    mine["effects"] = {"survival": "mass * sex", "tag_loss": "position + Tag.Age"}
    config = load_config({"models": {"mine": mine}, "reports": {"main": {"models": ["mine"]}}})
    model = model_named(config, name_of(["ageing_tags", "sighting_classes", "transients"]))
    assert model.effects.survival == "mass * sex + newly_marked_older"
    assert model.effects.tag_loss == "position + Tag.Age + newly_tagged"
    assert model.hidden_classes == ("survival", "sighting")
    assert (model.priors.year_sd_max, model.priors.uniform_rates) == (3, True)
    for name in ("extended", "extended-nonsense", "extended-ageing_tags-transients"):
        with pytest.raises(KeyError):
            model_named(config, name)


def test_assumption_models_keeps_its_meaning():
    def tests(settings):
        return load_config(settings).reports.main.assumption_models

    assert tests({}) == (SCREEN,)
    assert tests({"models": {"classes_full": {"missed_pups": True}}}) == (SCREEN, "classes_full")
    study = pakake.read({"example": {"scale": 0.1, "last_season": 2003}}, progress=False)
    for listed in ([], None, ["classes_full"]):
        main = {"models": ["classes"], "definitions": ["strict"], "assumption_models": listed}
        own = study.with_settings({"reports": {"main": main}})
        assert [model for model, _ in own.planned()] == ["classes", *(listed or [])]
        with pytest.raises(pakake.PakakeError, match=SCREEN):
            own.assumptions()


@pytest.mark.parametrize(
    ("name", "occasions", "failing"),
    [
        ("plain", 1, []),
        ("loose new tags", 1, ["ageing_tags"]),
        (
            "late first breeding and lasting absence",
            6,
            ["absence", "presence_memory", "pre_breeders"],
        ),
    ],
)
def test_the_screen_relaxes_what_is_false_and_nothing_else(tmp_path, name, occasions, failing):
    study = study_of(name, tmp_path, occasions=occasions)
    found = study.assumptions().set_index("assumption")
    assert found.query("verdict == 'fails'").index.tolist() == failing
    assert "transients" not in found.index  # every animal is marked as a pup
    assert [model for model, _ in study.planned()[1:2]] == [name_of(failing)] * bool(failing)


def test_a_study_that_is_too_small_cannot_tell_and_a_large_one_can(tmp_path):
    for animals, verdict in ((60, "cannot_tell"), (4000, "holds")):
        found = study_of("plain", tmp_path, animals=animals).assumptions().set_index("assumption")
        assert set(found["verdict"][["pup_survival", "sighting_classes"]]) == {verdict}


@pytest.mark.parametrize(("name", "gap"), [("plain", 0), ("late first breeding", -1.79)])
def test_the_departure_of_pre_breeders_is_the_gap_in_logits(tmp_path, name, gap):
    search = Candidates(study_of(name, tmp_path, occasions=1)._task(SCREEN)[0])
    design = search.design(frozenset(["pre_breeders"]))
    draws = nearby(design, find_mode(design))
    size = DEPARTURES["pre_breeders"].size(draws, design)
    assert abs(size.mean() - gap) < 3 * size.std() and size.std() < 1


def test_classes_that_one_rate_has_taken_do_not_hide_variation_in_another(tmp_path):
    screen = study_of("hard to see and mothers differ", tmp_path)._screen
    (breeding,) = (one for one in screen.findings if one.assumption == "breeding_classes")
    # By chance, this study's cohorts differ in the share seen as yearlings (chi-square p = 0.001).
    assert set(screen.chosen) - {"pup_years"} == {"sighting_classes"}
    assert (breeding.verdict, breeding.limit) == ("fails", "classes_taken")


def test_a_model_that_cannot_be_built_is_not_put_down_to_too_few_seasons(tmp_path, monkeypatch):
    build = Candidates.design_of

    def refusing_memory(search, variant):
        if variant.model.presence_memory:
            raise pakake.PakakeError("models.NAME.effects: 'site' has too many levels. Group them.")
        return build(search, variant)

    monkeypatch.setattr(Candidates, "design_of", refusing_memory)
    found = study_of("plain", tmp_path, animals=60).assumptions().set_index("assumption")
    assert found.loc["presence_memory", "evidence"].endswith("built: 'site' has too many levels")
    short = study_of("three seasons", tmp_path).assumptions().set_index("assumption")
    assert short.loc["presence_memory", "evidence"] == "there are too few seasons"


def test_the_rival_stays_if_she_adds_the_chosen_option_to_her_own_model(tmp_path):
    study = study_of("mothers differ", tmp_path, occasions=1)
    own = study.with_settings({"models": {"mine": {"hidden_classes": ["breeding"]}}})._screen
    assert study._screen.rival == ["missed_pups", "breeding_classes"]
    assert (own.chosen, own.rival) == ([], ["missed_pups"])


@needs_shared
def test_with_one_occasion_missed_pups_are_a_rival_though_none_is_missed_at_their_mode(tmp_path):
    """Sampled, this rival has a fifth of the Steller females' pups missed."""
    settings = STELLER | {"reports": {"main": {"models": ["classes"]}}}
    screen = pakake.read(settings, progress=False)._screen
    assert set(screen.rival) == {*screen.chosen, "missed_pups"} != set(screen.chosen)
    assert not study_of("plain", tmp_path, occasions=1)._screen.rival


def test_a_screen_leaves_none_of_its_models_in_memory(tmp_path):
    def compiled():
        gc.collect()
        return sum(type(one) is RateEquations for one in gc.get_objects())

    before = compiled()
    assert study_of("plain", tmp_path, animals=60, occasions=1)._screen.findings
    assert compiled() <= before


def test_its_aic_and_curvature_agree_with_maximum_likelihood(tmp_path):
    study = study_of("pups die more", tmp_path)
    search, apart = Candidates(study._task(SCREEN)[0]), frozenset(["pup_survival"])
    one, two = (maximum_likelihood(study._analysis(m))[0] for m in (SCREEN, name_of(apart)))
    assert one - two > 50
    assert search.gain(apart, frozenset()) == pytest.approx(one - two - 2, abs=1.5)
    # Near the mode, the deviance that an effect saves is about its z-score squared.
    effect = search.nearby(apart)["effect"]
    assert (effect.mean() / effect.std()).item() * 1.25 == pytest.approx(
        -np.sqrt(one - two), rel=0.25
    )


def test_a_random_effect_that_is_not_there_loses_as_one_parameter_would(tmp_path):
    """On average it saves at most 1 in deviance, and is charged 2."""
    gains, years = [], frozenset(["pup_years"])
    for seed in range(1, 11):
        kind, folder = (
            replace(KINDS["one occasion"], n_seasons=5, model=SIMPLE),
            tmp_path / str(seed),
        )
        settings = simulate(kind, seed, folder)
        (folder / "study.yaml").write_text(yaml.safe_dump(settings))
        study = pakake.read(folder / "study.yaml", progress=False)
        gains.append(Candidates(study._task(SCREEN)[0]).gain(years, frozenset()))
    assert -4 < np.mean(gains) < -1


def test_its_result_is_the_same_on_any_number_of_cores(tmp_path):
    task = study_of("pups die more", tmp_path, animals=60)._task(SCREEN)[0]
    alone, shared = (screening.screen(task, lambda n=n: n) for n in (1, 3))
    assert alone.chosen == ["pup_survival"] and alone == shared


def test_a_long_search_reports_its_progress(tmp_path, monkeypatch):
    task, said = study_of("plain", tmp_path, animals=40, occasions=1)._task(SCREEN)[0], []
    monkeypatch.setattr(screening, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(screening.log, "info", lambda text, *values: said.append(text % values))
    screening.screen(task)
    assert re.fullmatch(r"models tried: \d+; assumptions failed so far: 0", said[-1])


def test_transients_are_those_marked_after_their_first_year():
    rng, rows = np.random.default_rng(1), []
    for number in range(1500):
        first, age = number % 6, 5 * (number % 5 > 1)
        animal = {"animal_id": number, "birth_season": 2000 + first - age}
        rows.append(animal | {"season": 2000 + first})
        for season in range(first + 1, 9):
            if rng.random() > (0.5 if age and season == first + 1 else 0.85):
                break
            rows += [animal | {"season": 2000 + season}] * (rng.random() < 0.8)
    settings = {
        "data": {"histories": pd.DataFrame(rows)},
        "reports": {"main": {"models": "constant"}},
    }
    found = pakake.read(settings, progress=False).assumptions().set_index("assumption")
    assert found.query("verdict == 'fails'").index.tolist() == ["transients"]
    assert found.loc["transients", "change_in_adult_survival"] > 0.03


@pytest.fixture(scope="module")
def rivals(tmp_path_factory):
    """Mothers that differ, with one occasion a season: missed pups would look much the same."""
    folder = tmp_path_factory.mktemp("rivals")
    settings = simulate(replace(KINDS["mothers differ"], occasions=1, model=SIMPLE), 1, folder)
    quick = {"sampler": {"chains": 2, "draws": 300}, "checks": {"draws": 50, "replicates": 20}}
    return build(folder, merge(settings, quick))


@pytest.fixture
def altered(rivals, tmp_path):
    """The same report, as it would be if its fits had converged, and with these changes."""

    def alter(chosen=None, summary=None, rival=True):
        shutil.copytree(rivals.config.results, tmp_path / "results", dirs_exist_ok=True)
        config = Config(**rivals.config.model_dump() | {"results": str(tmp_path / "results")})
        layout, (_, own, other) = Results(config).layout, rivals.plan.fits
        for fit in rivals.plan.fits:
            passed = {name: 0.5 for name in rivals.checks(fit) if name.endswith("p_value")}
            changes = CONVERGED | passed | ((chosen or {}) if fit == own else {})
            write_json(read_json(layout.checks(fit)) | changes, layout.checks(fit))
        for fit, changes in zip((own, other), summary or ({}, {}), strict=True):
            table = pd.read_csv(layout.summary(fit))
            for (quantity, column), value in changes.items():
                table.loc[table["quantity"] == quantity, column] = value
            table.to_csv(layout.summary(fit), index=False)
        if not rival:
            write_json(read_json(layout.screen) | {"rival": []}, layout.screen)
        return findings(Results(config))

    return alter


def test_the_page_spans_the_rivals_and_says_what_is_firm(rivals, altered):
    _, chosen, rival = rivals.plan.fits
    assert (chosen.model, rival.model) == (
        name_of(["breeding_classes"]),
        name_of(["breeding_classes", "missed_pups"]),
    )
    found = altered()
    saved = found["conclusion"].as_json()
    assert (saved["trust"], saved["models"]) == ("with_care", [chosen.name, rival.name])
    (answer,) = (one for one in saved["answers"] if one["quantity"] == "breeder_breeds")
    own, other = (rivals.row(fit, "identified_breeding", age=9, bred=1) for fit in (chosen, rival))
    assert other["q97.5"] > own["q97.5"] + 0.02
    assert [answer[key] for key in ("low", "median", "high")] == pytest.approx(
        [min(own["q2.5"], other["q2.5"]), own["q50"], other["q97.5"]]
    )
    assert any(f"–{other['q97.5']:.2f})" in row[-1] for row in found["key_rates_table"].rows)
    said = found["answers"].trust.more
    assert "agree closely on survival. The estimates of breeding and the growth rate depend" in said
    assert "apart would take repeated sightings of each female" in said
    assert [one.fit for one in found["everything"]["strict"]["models"]] == rivals.plan.fits
    moved = found["assumptions_file"].set_index("assumption")["change_in_breeder_breeds"]
    assert moved["missed_pups"] == pytest.approx(other["q50"] - own["q50"], abs=1e-4)


def test_a_trend_is_called_only_if_the_rivals_agree(altered):
    def trend(*chances, rival=True):
        names = [f"{old}{when}_growth_rate_below_1" for old in ("", "lower_") for when in WHEN]
        summary = [{(name, "mean"): chance for name in names} for chance in chances]
        found = altered(summary=summary, rival=rival)
        return found["conclusion"].trend, found["answers"].growing.more

    assert trend(0.999, 0.98)[0] == trend(0.999, 0.6, rival=False)[0] == "declining"
    assert trend(0.999, 0.6)[0] == trend(0.999, 0.01)[0] == "unclear"
    assert "from 16% to 90%, depending on which model is right." in trend(0.9, 0.16)[1]


def test_if_the_chosen_model_has_not_converged_the_leading_one_is_not_passed_as_right(altered):
    far = {("identified_growth_rate", "q50"): 1.5}
    saved = altered({"divergences": 2}, (far, {}))["conclusion"].as_json()
    assert (saved["trust"], saved["models"]) == ("unreliable", ["strict/mine"])
    assert "still come from" in saved["cautions"][0]


def test_if_the_chosen_model_fails_a_check_no_fault_is_established(altered):
    def said(found):
        return " ".join([*found["conclusion"].as_json()["cautions"], *found["answers"].limits])

    passing, failing = altered(), altered({"gaps_p_value": 0})
    assert "The records show that some females" in said(passing)
    assert "wrongly assumes" in said(passing) and "cause is unknown" not in said(passing)
    assert "the cause is unknown" in said(failing)
    assert "records show" not in said(failing) and "wrongly assumes" not in said(failing)
    assert failing["conclusion"].trust == "with_care"
    assert {row[1] for row in failing["screen"].grid.rows} >= {"Suspected"}
    assert "Fails" not in {row[1] for row in failing["screen"].grid.rows}
    # The screen has tried these, and they did not help. Zero inflation needs days to be counted.
    assert "try a covariate in effects.sighting." in said(failing)


def test_its_key_answers_are_the_first_pages(rivals, altered):
    fit = rivals.plan.fits[1]
    own = key_answers(View(rivals).variant(fit), rivals.study, rivals.posterior(fit), 0.5, 30)
    page = {one.quantity: one.median for one in altered()["conclusion"].estimates}
    assert page.pop("recent_growth_rate") == pytest.approx(page["growth_rate"])
    assert {name: np.median(draws) for name, draws in own.items()} == pytest.approx(page, abs=1e-5)


def test_the_report_has_the_table_the_figure_and_the_classical_tests(rivals):
    text = words(rivals)
    assert re.search("All females of an age breed equally often (Fails|Suspected)", text)
    assert "How much each key estimate changes" in text
    assert "Classical tests of fit" in text and "c-hat is" in text
    table = pd.read_csv(rivals.layout.assumptions).set_index("assumption")
    assert table["verdict"][["breeding_classes", "missed_pups"]].tolist() == [
        "fails",
        "cannot_tell",
    ]
    assert set(table["data"]) == {"simulated"}
    assert Fit("strict", SCREEN) not in rivals.plan.fits
    assert_released_templates_render(rivals)
    assert_word_matches_html(rivals)


def test_large_gains_are_taken_together_unless_they_can_pass_for_each_other():
    from pakake.tag_resight._screen.search import _plain_gains

    gains = {"sighting_classes": 800, "presence_memory": 500, "pup_survival": 400}
    gains |= {"breeding_classes": 90, "pre_breeders": 45, "ageing_tags": 20}
    assert _plain_gains(gains) == {"sighting_classes", "pup_survival", "pre_breeders"}
