"""The three edits of docs/development.md, made to a copy of the source, give a working state."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.models import evaluate, random_point, random_study, small_variant, stan_log_likelihood

from pakake.engines.embedded import compile_model
from pakake.resources import ROOT
from pakake.tag_resight._process.study import StudyArrays, at_draws
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.likelihood import Process
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.quantities import quantities
from pakake.tag_resight.rates import rate_draws
from pakake.tag_resight.stan_data import stan_input


def side_of(hunk, sign):
    return "".join(line[1:] for line in hunk.splitlines(keepends=True) if line[0] in (" ", sign))


def test_the_edits_of_the_manual_add_failing_chips(tmp_path):
    for folder in ("src", "stan", "config"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=lambda *_: ["__pycache__"])
    shutil.copy(ROOT / "Snakefile", tmp_path)
    manual = (ROOT / "docs" / "development.md").read_text()
    edits = re.findall(r"```diff\n--- (.*?)\n(.*?)```", manual, re.DOTALL)
    assert len(edits) == 3
    for name, hunks in edits:
        source = (tmp_path / name).read_text()
        for hunk in hunks.split("@@\n"):
            assert source.count(side_of(hunk, "-")) == 1, hunk
            source = source.replace(side_of(hunk, "-"), side_of(hunk, "+"))
        (tmp_path / name).write_text(source)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    subprocess.run([sys.executable, __file__], env=environment, check=True)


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
    expected, ignoring = (
        Process(design, replace(rates, survival=rates.survival * working)).log_likelihood(
            design.encounters
        )
        for working in (1 - failure, 1)
    )
    checked = next(at_draws(StudyArrays(design, np.arange(len(expected))), posterior, 1))
    assert checked.log_likelihood == pytest.approx(expected)
    assert stan_log_likelihood(given, point) == pytest.approx(expected.sum())
    assert ignoring.sum() != pytest.approx(expected.sum())
    assert "failing chips" in variant.label


if __name__ == "__main__":
    chip_failure_acts_as_death_does_where_no_animal_has_tags()
