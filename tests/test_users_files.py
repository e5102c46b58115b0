"""pakake replaces, moves and deletes only what it wrote. Each test goes through Snakemake."""

import shutil

import pytest
from support.workflow import QUICK, Project, small_study

from pakake import cli
from pakake.pipeline.safeguards import lock

LEDGER = "results/cleaning/ledger.csv"

pytestmark = pytest.mark.reruns


def put(project, *names):
    """Files of the user's own, at these paths."""
    for name in names:
        (project.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (project.folder / name).write_text('{"mine": true}')
    return dict.fromkeys(names, b'{"mine": true}')


def change_effort(project):
    project.edit_table("effort", lambda rows: rows.assign(days="89"))


def test_looking_writes_and_deletes_nothing(built):
    put(built, "results/fits/old/run.json", "results/fits/old/run.nc")
    (built.results / "fits/strict/constant.nc").write_bytes(b"damaged")
    change_effort(built)
    before = built.files()
    for option in ("--dag", "--summary", "-n"):
        built.run(option)
        assert built.files() == before, option
    assert "`pakake status` says which" in built.console
    assert "to sample: strict/constant" in built.pakake("status")
    with lock(built.results):
        before = built.files()
        built.run(succeeds=False)
    assert "Another run" in built.console and built.files() == before


def test_a_dry_run_makes_no_results_folder(tmp_path):
    project = Project(tmp_path, QUICK)
    project.run("-n")
    assert list(project.files()) == ["study.yaml"] and not project.results.exists()


def test_results_among_the_users_files(built):
    for entry in built.results.iterdir():  # as if `results: .` had been set all along
        entry.rename(built.folder / entry.name)
    built.settings["results"], built.results = ".", built.folder
    hers = put(
        built, "figures/figure_1_map.png", "figures/figure_77.svg", "fits/old/run.json",
        "fits/old/run.nc", "store/draws/notes.zip", "logs/field.log", "report.pdf",
    )  # fmt: skip
    built.settings["reports"]["main"]["title"] = "Another title"
    built.run(succeeds=False)
    assert "report.pdf has changed since pakake wrote it" in built.console
    assert hers.items() <= built.files().items()

    (built.folder / "report.pdf").rename(built.folder / "hers.pdf")
    hers["hers.pdf"] = hers.pop("report.pdf")
    built.run()
    assert "Another title" in (built.folder / "report.html").read_text()
    built.pakake("prune")
    built.pakake("forget", "*")
    assert hers.items() <= built.files().items()


@pytest.mark.parametrize("name", ["cleaning/ledger.csv", "logs/clean.log"])
def test_a_first_run_stops_at_a_file_in_its_way(tmp_path, name):
    project = Project(tmp_path, small_study(tmp_path, results="."))
    hers = put(project, name)
    for arguments in (["check_data"], ["check_data", "--delete-all-output"]):
        project.run(*arguments, succeeds=False)
        assert f"{name} is not pakake's" in project.console
        assert hers.items() <= project.files().items()


def test_an_edited_figure_or_table_is_neither_lost_nor_used(built):
    hers = put(built, "results/figures/figure_01.svg")
    built.settings["reports"]["main"]["title"] = "Another title"
    built.run(succeeds=False)
    assert "figure_01.svg has changed since" in built.console.rpartition("pakake: ")[2]
    assert (built.results / "out_of_date/report.html").exists()
    hers |= put(built, "results/summaries/strict/constant.csv")
    built.run(succeeds=False)
    assert "constant.csv has changed since" in built.console
    assert hers.items() <= built.files().items()


def test_a_result_that_is_named_as_data_is_not_replaced(built):
    name = "results/histories/strict.parquet"
    before = built.files()[name]
    built.settings |= {"data": {"histories": name}, "study": {}}
    built.run(name, succeeds=False)
    assert "is named as data" in built.console and built.files()[name] == before


def test_the_example_never_replaces_a_study(built):
    before = built.files()
    built.run(configfile=False, succeeds=False)
    assert "--configfile study.yaml" in built.console and built.files() == before
    printed = built.pakake("run", "-d", built.folder.name, cwd=built.folder.parent)
    assert "Nothing to be done" in printed and not (built.results / "example").exists()


@pytest.mark.parametrize("words", [["-d", "s"], ["--directory=s"], ["-nd", "s"], ["-ds", "x"]])
def test_run_finds_the_settings_of_another_folder(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    cli.main(["init", "s"])
    (tmp_path / "study.yaml").touch()
    assert "s/study.yaml" in cli.snakemake_command([*words, "--config", "a=1"])
    assert "s/study.yaml" not in cli.snakemake_command([*words, "--configfile=other.yaml"])


def test_prune_refuses_when_it_cannot_tell_what_is_current(built):
    def refuses(why):
        before = {name for name in built.files() if "/store/" in name or "/fits/" in name}
        assert why in built.pakake("prune", succeeds=False)
        assert before and before <= set(built.files())

    built.edit_table("sightings", lambda rows: rows.rename(columns={"date": "when"}))
    refuses("have not been cleaned")
    built.run(succeeds=False)
    refuses("have not been cleaned")
    shutil.rmtree(built.results / "work")
    refuses("cannot tell what is current")
    del built.settings["data"]
    refuses("simulated example")


def test_prune_keeps_draws_that_an_out_of_date_fit_will_use_again(built):
    built.edit_table("sightings", lambda rows: rows[::-1])
    built.run("check_data")
    built.pakake("prune")
    assert "from stored draws: strict/constant" in built.pakake("status")
    change_effort(built)
    built.run("check_data")
    built.pakake("prune")
    assert not list(built.results.glob("store/draws/*"))
    assert (built.results / "out_of_date/report.pdf").exists()


def test_simulate_leaves_a_table_that_now_has_real_rows(tmp_path):
    arguments = ["simulate", str(tmp_path), "--scale", "0.05", "--last-season", "2001"]
    cli.main(arguments)
    cli.main([*arguments, "--seed", "2"])
    (tmp_path / "effort.csv").write_text("season,days\n2001,5\n")
    with pytest.raises(SystemExit, match=r"effort\.csv is not simulated"):
        cli.main(arguments)
    assert (tmp_path / "effort.csv").read_text() == "season,days\n2001,5\n"


@pytest.mark.parametrize(("results", "folder"), [("~/x", "home/x"), ("out{1}", "out{1}")])
def test_awkward_paths_work(tmp_path, monkeypatch, results, folder):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    project = Project(tmp_path, small_study(tmp_path, last_season=2001, results=results))
    (tmp_path / "data/effort.csv").rename(tmp_path / "data/effort{2}.csv")
    project.settings["data"]["effort"] = "data/effort{2}.csv"
    project.run("check_data")
    assert (tmp_path / folder / "check_data.html").exists() and not (tmp_path / "~").exists()
    project.run("check_data")
    assert "Nothing to be done" in project.console
