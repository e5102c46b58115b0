"""The edits of docs/development.md, made to a copy of the source, give what it says."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logit
from support.first_page import SIMPLE, fitted, page_from
from support.models import evaluate, random_point, random_study, small_variant, stan_log_likelihood
from support.options import Case

from benchmarks.first_page.simulator import Kind, simulate
from benchmarks.first_page.truth import Group
from pakake.config._declarations.options import extends
from pakake.engines.embedded import compile_model
from pakake.resources import ROOT
from pakake.tag_resight._process.study import StudyArrays, at_draws
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.posterior import label_draws, seasonal_rate
from pakake.tag_resight.quantities import quantities
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.stan_data import stan_input

pytestmark = pytest.mark.xdist_group("manual")


def side_of(hunk, sign):
    return "".join(line[1:] for line in hunk.splitlines(keepends=True) if line[0] in (" ", sign))


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edited")
    for part in ("src", "stan", "config", "reports", "workflow"):
        shutil.copytree(ROOT / part, folder / part, ignore=lambda *_: ["__pycache__"])
    shutil.copy(ROOT / "Snakefile", folder)
    manual = (ROOT / "docs" / "development.md").read_text()
    edits = re.findall(r"```diff\n--- (.*?)\n(.*?)```", manual, re.DOTALL)
    assert len(edits) == 8
    for name, hunks in edits:
        source = (folder / name).read_text() if (folder / name).exists() else ""
        for hunk in hunks.split("@@\n"):
            assert source.count(side_of(hunk, "-")) == 1, hunk
            source = source.replace(side_of(hunk, "-"), side_of(hunk, "+"))
        (folder / name).write_text(source)
    return folder


@pytest.mark.parametrize(
    "check",
    [
        "chip_failure_acts_as_death_does_where_no_animal_has_tags",
        "the_term_shifts_the_survival_of_yearlings_alone",
        pytest.param(
            "the_screen_finds_yearlings_that_differ_and_no_others", marks=pytest.mark.studies
        ),
    ],
)
def test_what_the_manual_adds_works(edited, check, tmp_path):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(edited / "src"), str(ROOT)])}
    subprocess.run([sys.executable, __file__, check], env=environment, cwd=tmp_path, check=True)


def chip_failure_acts_as_death_does_where_no_animal_has_tags():
    variant = small_variant(failing_chips=True, tag_loss=False)
    design, table = random_study(variant, 1, animals=30)
    found = Encounters.from_histories(table.assign(mark="chip"), design.seasons, True, False)
    design = replace(design, encounters=found.distinct()[0])
    given = stan_input(design)
    point = random_point(given, 1)
    posterior = label_draws(design, evaluate(compile_model(given), point))
    rates = next(rate_draws(design, posterior, 1))
    failure = quantities(variant, posterior, 0.5)["chip_failure"].item()
    plain = replace(design, variant=small_variant(tag_loss=False))
    expected, ignoring = (
        Process(plain, replace(rates, survival=rates.survival * working)).log_likelihood(
            design.encounters
        )
        for working in (1 - failure, 1)
    )
    checked = next(at_draws(StudyArrays(design, np.arange(len(expected))), posterior, 1))
    assert checked.log_likelihood == pytest.approx(expected)
    assert stan_log_likelihood(given, point) == pytest.approx(expected.sum())
    assert ignoring.sum() != pytest.approx(expected.sum())
    assert "failing chips" in variant.label
    without = plain.variant.model
    assert extends(variant.model, without) and not extends(without, variant.model)


def the_term_shifts_the_survival_of_yearlings_alone():
    case = Case(small_variant(effects={"survival": "Yearling"}), 1)
    logits = logit(seasonal_rate(case.posterior, "survival")[0, 0, 0, :, 0].to_numpy())
    assert logits[1] - logits[0] == pytest.approx(case.posterior["effect"].item())
    assert logits[2] == pytest.approx(logits[3])
    case.naive.covariates = lambda rate, row, bred: {"Yearling": row.age == 1}
    enumerated = [case.naive.likelihood(rows) for _, rows in case.rows.groupby("animal_id")]
    assert stan_log_likelihood(case.given, case.point) == pytest.approx(np.log(enumerated).sum())


def the_screen_finds_yearlings_that_differ_and_no_others():
    usual = Group.survival
    for survival, chosen in ((0.5, ["yearling_survival"]), (0.75, [])):
        Group.survival = lambda own, age, bred, s=survival: s if age == 1 else usual(own, age, bred)
        kind = Kind(n_seasons=5, occasions=1, model=SIMPLE)
        folder = Path(str(survival))
        results = fitted(folder, simulate(kind, 1, folder), screen=True)
        assert results.plan.screen.chosen == chosen
        cautions = str(page_from(results)[0]["conclusion"].as_json()["cautions"])
        assert ("yearlings survive at a rate of their own" in cautions) == bool(chosen)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
