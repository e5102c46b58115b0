"""The main report: its figures show the posterior, its prose follows the results."""

import re
import shutil
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit
from support.exports import write_tables
from support.reports import (
    assert_released_templates_render,
    assert_word_matches_html,
    build,
    page,
    pdf_words,
    rerender,
    words,
)
from support.workflow import QUICK, small_study

from pakake.figures.draw import draw
from pakake.jsonfiles import read_json, write_json
from pakake.pipeline.layout import Fit
from pakake.report.main.figures import figures
from pakake.report.results import Results
from pakake.report.tag_resight.comparison import CHECKS
from pakake.resources import ROOT

HOSTILE = 'Pākā <script>alert("x")</script> #let $x_1$ _a_ *b* @c \\n {{ 1 }} ]'
LEAD = Fit("strict", "classes_zi")

pytestmark = [pytest.mark.xdist_group("main report"), pytest.mark.studies]


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """Every shipped model, briefly sampled, on all seasons of a small example."""
    folder = tmp_path_factory.mktemp("full")
    settings = small_study(folder, last_season=2011, sampler={"max_depth": 5})
    for table in ("taggings", "sightings"):
        path = folder / "data" / f"{table}.csv"
        rows = pd.read_csv(path, dtype=str)
        rows.assign(
            site=rows["site"].mask(rows["site"].str.lower().str.contains("bay"), HOSTILE)
        ).to_csv(path, index=False)
    settings["study"] |= {"sites": [HOSTILE], "min_age": 5}
    settings["reports"] = {"main": {"title": f"Title {HOSTILE}", "authors": [f"Author {HOSTILE}"]}}
    return build(folder, settings)


@pytest.fixture
def edited(full, tmp_path):
    """A copy of the results, for a test to alter and render again."""
    shutil.copytree(
        full.config.results, tmp_path / "results", ignore=shutil.ignore_patterns("store")
    )
    return Results(full.config.model_copy(update={"results": str(tmp_path / "results")}))


def values(results, number):
    return pd.read_csv(Path(results.layout.figures("main")) / f"figure_{number:02d}.csv")


def test_figures_are_numbered_as_in_the_2012_report(full):
    def model(name, ages):
        keys = [f"survival/season/{b}/{a}" for b, a in ((0, 1), (0, 9), (0, 18), (1, 9), (1, 18))]
        keys += ["survival/age/0", "survival/age/1"] * ages
        keys += [f"breeding/season/{b}/{a}" for b in (0, 1) for a in (9, 18)]
        return [f"{name}/{key}" for key in keys + ["breeding/age/0", "breeding/age/1"] * ages]

    expected = [f"trace/{n}" for n in range(3)]
    expected += [f"sighting/{mark}" for mark in ("brand", "chip", "one tag", "two tags")]
    for name in ("strict", "liberal"):
        expected += [f"{name}/deviance", f"{name}/p-values"]
        expected += model(f"{name}/classes_zi", False) + model(f"{name}/linear_zi", True)
    expected += ["exploratory/deviance"]
    expected += [
        f"exploratory/{rate}/{bred}" for rate in ("survival", "breeding") for bred in (0, 1)
    ]
    found = [
        figure["key"] for figure in read_json(Path(full.layout.drawings("main")) / "index.json")
    ]
    assert len(expected) == 60
    assert found[:60] == expected
    assert len(full.plan.fits) == 12
    assert re.search(r"Table 1\. The probability of having each number of tags", words(full))


@pytest.mark.parametrize(
    ("number", "rate", "state", "bred", "shift"),
    [(11, "survival", "non-breeder", 0, 0), (17, "breeding", "breeder", 1, 1)],
)
def test_plotted_rates_are_the_posteriors_in_the_right_years(
    full, number, rate, state, bred, shift
):
    posterior, plotted = full.posterior(LEAD), values(full, number)
    level = posterior["coefficient"].sel(term=f"{rate}, {state}, age 4-14")
    draws = expit(level + posterior[f"{rate}_year_effect"].sel(bred=bred))
    assert plotted["season"].tolist() == list(range(1998 + shift, 2011 + shift))
    for column in ("q2.5", "q25", "q50", "q75", "q97.5"):
        np.testing.assert_allclose(
            plotted[column], draws.quantile(float(column[1:]) / 100, ["chain", "draw"]), rtol=1e-6
        )


def test_rates_by_age_pool_the_seasons(full):
    posterior = full.posterior(Fit("strict", "linear_zi")).sel(bred=1, age=10)
    draws = expit(logit(posterior["typical_survival"]) + posterior["survival_year_effect"])
    assert values(full, 25).query("age == 10")["q2.5"].item() == pytest.approx(
        float(draws.quantile(0.025)), rel=1e-6
    )


def test_the_marks_on_the_axes_are_the_values(full):
    figure = next(f for f in figures(full) if f.key == "strict/classes_zi/survival/season/0/9")
    with matplotlib.style.context(ROOT / "reports/plots.mplstyle"):
        axes = draw(figure, "").axes[0]
    saved = values(full, 11)
    np.testing.assert_allclose(axes.lines[0].get_xydata(), saved[["season", "q50"]], rtol=1e-6)
    for bars, ends in zip(axes.collections, (["q2.5", "q97.5"], ["q25", "q75"]), strict=False):
        np.testing.assert_allclose(np.array(bars.get_segments())[:, :, 1], saved[ends], rtol=1e-6)


def test_sighting_cells_without_data_are_blank(full):
    brands = values(full, 4)  # all were branded as pups in 2000
    assert brands.query("ages == 'Age 4+'")["season"].min() >= 2004
    assert set(brands.query("ages != 'Age 4+'")["season"]) <= {2001, 2002, 2003}


def test_the_page_stands_alone_and_its_links_resolve(full):
    html = page(full)
    assert set(re.findall(r'href="#([^"]+)"', html)) <= set(re.findall(r' id="([^"]+)"', html))
    outside = re.findall(r'(?:src|href)="(?!#|data:)([^"]*)', html)
    assert sorted(outside) == ["changes.html", "reports/outlook.html"]
    assert all(len(alt) > 20 for alt in re.findall(r'<img [^>]*alt="([^"]*)"', html))
    assert html.count("<img ") == html.count(' alt="') > 60
    assert len(html) < 15e6


def test_users_text_stays_text(full):
    assert "<script" not in page(full)
    for text in (words(full), pdf_words(full)):
        for place in ("Title ", "Author ", "sightings at "):
            assert (place + HOSTILE).replace(" ", "") in text.replace(" ", "")


def test_unconverged_fits_and_simulated_data_are_flagged_first(full):
    for text in (words(full), pdf_words(full)):
        assert (
            text.index("Not converged: 12 of 12")
            < text.index("Simulated data.")
            < text.index("Summary")
        )
    assert "SIMULATED DATA" in (Path(full.layout.figures("main")) / "figure_11.svg").read_text()
    assert set(values(full, 11)["data"]) == {"simulated"}


def test_the_prose_follows_the_results(edited):
    def say(elpd, p_value, excess, liberal_shift):
        for fit in edited.plan.fits:
            gain = 1000 * (fit.model == elpd)
            checks = read_json(edited.layout.checks(fit)) | {"max_rhat": 1, "min_ess_bulk": 999}
            checks |= {key: 0.5 for key in checks if key.endswith("p_value")}
            write_json(
                checks | {"divergences": 0, "elpd_loo": gain, "p_value": p_value},
                edited.layout.checks(fit),
            )
            draws = edited.check_draws(fit)
            draws["elpd_loo"][:] = gain / draws.sizes["animal"]
            draws.to_netcdf(edited.layout.check_draws(fit), engine="h5netcdf")
        summary = edited.summary(LEAD).copy()
        year = (summary["quantity"] == "survival_year_effect") & (summary["bred"] == 1)
        summary.loc[year, ["q2.5", "q97.5"]] = -1, 1
        summary.loc[year & (summary["season"] == 2003), ["q2.5", "q97.5"]] = np.sign(liberal_shift)
        summary.loc[summary["quantity"].str.startswith("excess"), ["q2.5", "q97.5"]] = excess
        summary.to_csv(edited.layout.summary(LEAD), index=False)
        summary.loc[summary["quantity"] == "identified_breeding", "q50"] += liberal_shift
        summary.to_csv(edited.layout.summary(Fit("liberal", "classes_zi")), index=False)
        rerender(edited)
        return words(edited)

    first, second = (
        say("classes_zi", 0.5, (0.01, 0.05), 0.05),
        say("linear", 0.001, (-0.01, 0.05), -0.05),
    )
    for one, other in (
        (
            "The zero-inflated age-class model predicts the data clearly better than the others.",
            "than the others. The linear-age model fails the check of “deviance”",
        ),
        ("It also predicts the data best", "linear-age model predicts the data clearly better."),
        ("trusted? No check found a problem.", "trusted? Only with care."),
        ("every check of its fit to the data", "age-class model fails the check of “deviance”, so"),
        (
            "breeders was unusually high from 2003 to 2004",
            "breeders was unusually low from 2003 to",
        ),
        ("two tags are not lost independently", "consistent with independent loss"),
        ("raises estimated breeding in every group", "lowers estimated breeding in every group"),
    ):
        assert one in first and one not in second
        assert other in second and other not in first
    assert "Every fit converged" in first and "Not converged" not in first


def test_every_check_has_a_figure_and_a_remedy(full):
    keys = {figure.key for figure in figures(full)}
    for key in CHECKS.keys() - {"moves_p_value", "deaths_p_value"}:  # which need further states
        assert f"predictive/{key.removesuffix('_p_value')}" in keys
    for phrase in (
        "Presence memory presence_memory: true",
        "Tail ESS",
        "E-BFMI",
        "changed by a factor of",
    ):
        assert phrase in words(full)


def test_models_go_by_their_names_in_words(full):
    for name in ("classes_zi", "spline2_all"):
        assert words(full).count(name) == 1
    ridges = (Path(full.layout.figures("main")) / "figure_08.svg").read_text()
    assert "Zero-inflated" in ridges and "classes_zi" not in ridges
    assert "classes_zi" in set(values(full, 8)["model"])


def test_a_user_can_override_a_template(edited, tmp_path):
    (tmp_path / "main.html").write_text(
        '{% extends "pakake/main.html" %}{% block summary %}<p>Kia ora</p>{% endblock %}'
    )
    rerender(Results(edited.config.model_copy(update={"templates": str(tmp_path)})))
    assert "Summary Kia ora" in words(edited)
    assert "Kia ora" in pdf_words(edited)


def test_other_class_bounds_priors_and_conventions_reach_the_text(tmp_path):
    settings = small_study(
        tmp_path, age_classes=[3, 7, 12], conventions="appendix", priors={"year_sd_max": 2}
    )
    settings |= {"reports": {"main": {"models": ["classes_zi"], "definitions": ["liberal"]}}}
    text = words(build(tmp_path, settings))
    for phrase in (
        "0–2, 3–6, 7–11 and 12+",
        "breeders aged 7–11",
        "Uniform(0, 2)",
        "in the previous season",
    ):
        assert phrase in text
    assert "strict" not in text and "Exploratory" not in text and "4–14" not in text


def test_parts_that_the_data_cannot_inform_drop_out_and_the_report_says_so(tmp_path):
    rng = np.random.default_rng(1)
    rows = [
        "1" + "".join(map(str, 1 * (rng.random(4) < 0.6) * (np.arange(4) < rng.geometric(0.3))))
        for _ in range(80)
    ]
    results = build(
        tmp_path, QUICK | {"data": write_tables(tmp_path, histories="ch\n" + "\n".join(rows))}
    )
    text = words(results)
    assert results.plan.fits == [Fit("strict", "classes")]
    assert "Every mother that is seen" not in text and "Being seen in one season does not" in text
    for note in (
        "Tag loss is left out",
        "away for a season cannot be told from one that was missed",
        "Breeding is not estimated",
        "Rates are not estimated by age",
    ):
        assert note in text
    assert "liberal" not in text
    body = text.partition("Contents")[2].partition("References")[2].partition("Limits")[0]
    assert "Fitting and checking the model" in body and len(body) > 1000
    assert not re.search("Auckland|sea lion|breeder|\\bnan\\b|Simulated data", body)
    assert all(len(figure.values) for figure in figures(results))


def test_the_released_templates_still_render_and_word_matches(full):
    assert_released_templates_render(full)
    assert_word_matches_html(full)
