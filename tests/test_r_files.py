"""R's data files, as R itself wrote them: see r_files/make.R."""

import time
from pathlib import Path

import pytest
from support.exports import write_tables

import pakake
from pakake import PakakeError, cli
from pakake.config import load_config
from pakake.reading.sheets import read_sheets

FILES = Path(__file__).parent / "r_files"


def cells(name, table="histories", **settings):
    data = load_config({"data": {table: str(FILES / name), **settings}}).data
    (sheet,) = read_sheets(data, table)
    return {heading: sheet.cells[place].tolist() for place, heading in enumerate(sheet.header)}


def resightings(study):
    return len(study.histories().query("days_seen > 0 and not released"))


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("chip", ["985121012345678901", "985121012345678902", ""]),
        ("colony", ["north", "", "south"]),
        ("mass_z", ["-1", "0", "1"]),
        ("caught", ["2001-01-15T23:30:00", "2001-12-31T00:10:00", ""]),
        ("notes", ["café", "plain", ""]),
        ("visits", ["1; 2", "", "a"]),
        ("row name", ["1207", "0031", "88"]),
    ],
)
def test_each_class_of_column_reads_as_r_shows_it(column, expected):
    assert cells("awkward.rds")[column] == expected


@pytest.mark.parametrize("name", ["zstd.rds", "strings.rds", "matrix_column.rds"])
def test_other_ways_to_save_the_same_histories(name):
    study = pakake.read({"data": {"histories": FILES / name}})
    assert resightings(study) == 3 and not study.warnings


def test_functions_and_models_beside_the_table_are_passed_over():
    assert cells("workspace.RData") == {"ch": ["101", "110", "011"]}


def test_init_takes_the_capture_matrix_from_a_list_and_not_the_matrix_of_states(tmp_path, capsys):
    cli.main(["init", str(tmp_path), "--from", str(FILES / "bugs.rda")])
    said = capsys.readouterr().out
    assert "sheet 'bugs$z'" in said and "Not read: 'bugs$first'" in said
    study = pakake.read(tmp_path / "study.yaml")
    assert (
        study.histories()["animal_id"].nunique() == resightings(study) == 3 and not study.warnings
    )
    with pytest.raises(PakakeError, match=r"'bugs\$y', 'bugs\$z'. Say which"):
        cells("bugs.rda")


@pytest.fixture
def on_a_computer_in(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be set here")

    def move(zone):
        monkeypatch.setenv("TZ", zone)
        time.tzset()

    yield move
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("file", "computer", "setting", "right", "warned"),
    [
        ("local_midnights.rds", "Pacific/Auckland", None, True, False),
        ("local_midnights.rds", "UTC", None, True, True),
        ("local_midnights.rds", "America/Anchorage", "Pacific/Auckland", True, False),
        ("local_times.rds", "Pacific/Auckland", None, True, True),
        ("local_times.rds", "UTC", None, False, True),
        ("local_times.rds", "UTC", "Pacific/Auckland", True, False),
    ],
)
def test_times_without_a_zone_are_local(
    tmp_path, on_a_computer_in, file, computer, setting, right, warned
):
    on_a_computer_in(computer)
    dates = [text[:10] for text in cells(file, "events", time_zone=setting)["date"]]
    assert (dates == ["2001-12-01", "2002-07-01"]) == right
    tables = write_tables(tmp_path, taggings="animal_id,date\nA1,2001-01-15\nA2,2001-01-15\n")
    study = pakake.read({"data": tables | {"sightings": FILES / file, "time_zone": setting}})
    assert any("data.time_zone" in text and "'date'" in text for text in study.warnings) == warned


def test_an_unknown_zone_is_refused():
    with pytest.raises(PakakeError, match="Pacific/Auckland"):
        cells("local_times.rds", "events", time_zone="Pacific/Aukland")
