"""Snakemake's flags, and workflows that use pakake's rules. Most tests go through Snakemake."""

import os
import re
import shutil

import pytest
from support.workflow import Project, small_study

from pakake import cli
from pakake.resources import ROOT

reruns = pytest.mark.reruns
MODULE = re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs/how-to/add-a-rule.md").read_text())[1]
INCLUDE = re.sub(r"(?s)module pakake:.*pk_\*", 'include: ROOT / "Snakefile"', MODULE)
HERS = """
rule hers:
    input: "results/histories/strict.parquet"
    output: "results/hers/{report}.txt"
    shell: "COMMAND {input} {output}"
"""


def update(project):
    project.edit_table("effort", lambda rows: rows.assign(days="89"))


def jobs_listed(project, *arguments):
    project.run("-n", *arguments)
    return set(re.findall(r"(?m)^ *(?:local)?(?:rule|checkpoint) (\w+):", project.console))


def run_hers(project, text, *arguments, succeeds=True):
    (project.folder / "Snakefile").write_text(text)
    return project.pakake("run", *arguments, "-s", "Snakefile", succeeds=succeeds)


@pytest.mark.parametrize("words", [["-nq"], ["-nR", "draw"], ["-npk", "fits"], ["-U", "fit"]])
def test_run_takes_flags_as_snakemake_does(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.yaml").touch()
    command = cli.snakemake_command(words)
    assert command[-len(words) :] == words and {"study.yaml", "all"} <= set(command)
    assert "all" not in cli.snakemake_command([*words, "-kc1"])


def test_run_leaves_the_cores_to_a_profile_that_sets_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("cores: 1")
    assert "--cores" not in cli.snakemake_command([])


def test_lint_has_only_the_complaint_that_the_manual_answers(built):
    built.run("--lint", succeeds=False)
    complaints = set(re.findall(r"(?m)^    \* (.*)", built.console))
    assert complaints == {"Specify a conda environment or container for each rule.:"}


@reruns
@pytest.mark.parametrize("words", [["--until", "fit"], ["fits"], ["--omit-from", "draw"]])
def test_a_run_that_stops_at_the_fits_samples_them(built, words):
    update(built)
    assert "fit" in jobs_listed(built, *words) and "reason: The data changed" in built.console
    assert built.run(*words) == ["strict/constant"]
    assert (built.results / "fits/strict/constant.nc").exists()
    assert not (built.results / "report.html").exists() and "be trusted" not in built.console


@reruns
@pytest.mark.parametrize("words", [["--until", "fit"], ["fits"]])
def test_such_a_run_samples_the_fits_that_the_screen_adds(tmp_path, words):
    settings = small_study(tmp_path, example={"last_season": 2006, "scale": 0.4})
    del settings["data"]
    settings["example"]["presence_memory"] = 4
    settings["reports"] = {"main": {"models": ["classes_zi"], "definitions": ["strict"]}}
    project = Project(tmp_path, settings)
    assert len(project.run(*words)) > 1
    assert project.run("fits") == []


@reruns
@pytest.mark.parametrize("stale", [False, True])
def test_deleting_all_output_leaves_no_result(built, stale):
    if stale:
        update(built)
    hers = built.results / "figures/map.png"
    hers.write_text("mine")
    before = built.files()
    built.run("--delete-all-output", "-n")
    assert "Would delete results/figures/figure_01.svg" in built.console
    assert built.files() == before
    built.run("main_report", "check_data", "--delete-all-output")
    kept = re.compile(r"results/(store|logs|work/(written|traces|[\w.]+$))")
    left = [n for n in built.files() if n.startswith("results/") and not kept.match(n)]
    assert left == ["results/figures/map.png"]
    assert built.run() == ["strict/constant"] * stale


@reruns
def test_a_flag_that_cannot_be_honoured_is_refused_before_anything_moves(built):
    built.run("--touch")
    built.run("--rerun-triggers", "mtime")
    built.settings["sampler"]["seed"] = 7
    built.save()
    before = {name: content for name, content in built.files().items() if "/work/" not in name}
    for words, advice in {
        "--touch": "--touch cannot make it so. Run without it",
        "--rerun-triggers mtime": "Add params to --rerun-triggers",
        "--allowed-rules main_report draw render_main": "Run without --allowed-rules",
        "--all-temp": "pakake prune",
        "--consider-ancient fit=engine": "go by content",
        "--generate-unit-tests": "as one step",
        "results/no_such_file": "no_such_file",
    }.items():
        built.run(*words.split(), succeeds=False)
        assert advice in built.console and "be trusted" not in built.console, words
        assert before.items() <= built.files().items(), words


@reruns
def test_status_and_a_dry_run_agree(built, tmp_path):
    def agree(current):
        assert ("main report: current" in built.pakake("status")) == current
        assert bool(jobs_listed(built)) != current

    # As after `cp -r`, which dates each file by when it was copied: here, inputs last.
    shutil.rmtree(built.folder / ".snakemake")
    paths = sorted(built.results.rglob("*"), key=lambda path: -path.stat().st_mtime)
    for order, path in enumerate(paths):
        os.utime(path, (1e9 + order, 1e9 + order))
    agree(current=True)
    built.run("-R", "draw")
    assert built.rules_run() == {"draw", "render_main", "main_report"}
    built.settings["reports"]["lifetime"] = {"title": "Another title"}
    agree(current=True)
    for name in ("summaries/strict/constant.csv", "figures/figure_02.svg"):
        moved = (built.results / name).rename(tmp_path / "kept")
        agree(current=False)
        moved.rename(built.results / name)


@reruns
def test_an_edited_result_stops_only_a_real_run(built):
    (built.results / "summaries/strict/constant.csv").write_text("mine")
    built.run("--dag")
    assert "digraph" in built.console
    built.run("-n")
    assert "A run would stop here" in built.console
    built.run(succeeds=False)
    assert "has changed since pakake wrote it" in built.console


@reruns
def test_a_studys_own_profile_keeps_what_pakake_needs(built):
    (built.folder / "profiles/default").mkdir(parents=True)
    (built.folder / "profiles/default/config.yaml").write_text("latency-wait: 9")
    locks = built.folder / ".snakemake/locks"  # as a killed run of Snakemake's leaves them
    locks.mkdir(exist_ok=True)
    (locks / "0.output.lock").write_text("results/report.html\n")
    (built.results / "report.html").unlink()
    built.run()


@reruns
@pytest.mark.parametrize("text", [MODULE, INCLUDE], ids=["module", "include"])
def test_the_manuals_rule_follows_pakakes_results(built, text):
    built.settings["own"] = {"threshold": 3}
    built.settings["study"]["min_age"] = 0
    text += '\nRESULTS = MAIN = SETTINGS = None\nonsuccess:\n    print("her hook")\n'
    printed = run_hers(built, text)
    assert "her hook" in printed and "be trusted" in printed
    first = (built.folder / "growth.txt").read_text()
    assert "'median'" in first and "main report: current" in built.pakake("status")
    assert "Nothing to be done" in run_hers(built, text)
    update(built)
    run_hers(built, text)
    assert (built.folder / "growth.txt").read_text() != first


@reruns
def test_her_rule_may_come_first_and_its_mistake_is_shown(built):
    text = f'{HERS}\ninclude: "{(ROOT / "Snakefile").as_posix()}"\n'
    target = "results/hers/any.name.txt"
    printed = run_hers(built, text.replace("COMMAND", "cpp_misspelt"), target, succeeds=False)
    assert "cpp_misspelt: command not found" in printed and "memory" not in printed
    run_hers(built, text.replace("COMMAND", "cp"), target)
    assert (built.folder / target).exists()


@reruns
def test_modules_can_be_adjusted_and_run_two_studies(built):
    start, _ = MODULE.split("rule growth")
    second = start[start.index("module pakake") :].replace("pakake", "other").replace("pk_", "o_")
    second = second.replace("        config\n", '        config | {"results": "other"}\n')
    adjusted = "use rule clean from pakake as pk_clean with:\n    threads: 2\n"
    update(built)
    run_hers(built, start + adjusted + second, "pk_check_data", "o_check_data")
    assert all((built.folder / name / "check_data.html").exists() for name in ("results", "other"))
    assert (built.results / "out_of_date/report.html").exists()

    moved = start.replace("    config:", '    prefix: "elsewhere"\n    config:')
    assert "setting `results` instead" in run_hers(built, moved, succeeds=False)
