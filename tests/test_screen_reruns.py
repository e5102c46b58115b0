"""Through Snakemake, the fits that the screen adds come and go with the data."""

import pandas as pd
import pytest
from support.exports import capture_strings
from support.workflow import QUICK, Project

from pakake.jsonfiles import read_json

pytestmark = pytest.mark.reruns
LEADING, EXTENDED = "strict/constant", "strict/extended-transients"


def test_an_extension_is_sampled_once_and_stands_only_while_the_data_call_for_it(tmp_path):
    main = {"models": ["constant"]}
    settings = {"data": {"histories": "birds.csv"}, "reports": {"main": main}}
    project = Project(tmp_path, settings | {"checks": QUICK["checks"]})

    def with_transients(share):
        capture_strings(1, 1500, transients=share).to_csv(tmp_path / "birds.csv", index=False)

    def answers_from():
        verdicts = pd.read_csv(project.results / "assumptions.csv").set_index("assumption")
        fails = verdicts.loc["transients", "verdict"] == "fails"
        return read_json(project.results / "answers.json")["models"][0], fails

    with_transients(0.4)
    assert project.run("check_data") == [] and "screen" not in project.rules_run()
    assert "Test 3.SR fails: too many" in (project.results / "check_data.html").read_text()
    assert len(pd.read_csv(project.results / "fit_tests.csv")) == 5
    assert "may add up to two fits" in project.pakake("status")
    assert project.run() == [LEADING, EXTENDED] and answers_from() == (EXTENDED, True)
    assert project.run() == [] and not project.rules_run()

    main["title"] = "Birds"
    assert f"current: {LEADING}, {EXTENDED}" in project.pakake("status")
    assert project.run() == [] and not {"screen", "fit"} & project.rules_run()
    project.pakake("prune")
    assert (project.results / f"fits/{EXTENDED}.nc").exists()

    with_transients(0)
    assert project.run() == [LEADING] and answers_from() == (LEADING, False)
    assert not (project.results / f"fits/{EXTENDED}.nc").exists()
    with_transients(0.4)
    assert project.run() == [] and answers_from() == (EXTENDED, True)

    main["assumption_models"] = []
    assert project.run() == [] and pd.read_csv(project.results / "assumptions.csv").empty
    assert not [*project.results.glob("screen.json"), *project.results.glob("fits/*/extended*")]
    del main["assumption_models"]
    assert project.run() == [] and answers_from() == (EXTENDED, True)
