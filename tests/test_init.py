"""`pakake init` holds its guesses against the cells, and says what comes of them."""

import re

import pytest
from support.exports import write_tables

import pakake
from pakake import cli

TAGGINGS = "animal_id,date\nA1,2001-01-15\nA2,2001-01-15\nA3,2001-01-16\n"
RESIGHTS = "animal_id,date\nA1,2002-01-10\nA1,2003-01-10\nA2,2002-01-11\n"


@pytest.fixture
def init(tmp_path, capsys):
    def run(**tables):
        cli.main(
            ["init", str(tmp_path / "new"), "--from", *write_tables(tmp_path, **tables).values()]
        )
        return re.sub(" +", " ", capsys.readouterr().out)

    return run


def test_it_prints_the_counts_that_its_guesses_give_and_doubts_none_that_are_plain(init):
    said = init(taggings=TAGGINGS, resights=RESIGHTS)
    assert "seasons 2001 to 2003" in said and " 3 animals\n" in said
    assert " 3 animal-seasons of resighting" in said and "DOUBTFUL" not in said


def test_a_sheet_of_animals_that_are_tagged_already_is_not_more_taggings(init):
    said = init(
        beachcast="animal_id,date\nA2,2003-02-01\nA3,2003-02-03\n",
        taggings=TAGGINGS,
        resights=RESIGHTS,
    )
    assert re.search('Not used: ".*beachcast.csv". Its animals', said) and " 3 releases" in said


def test_with_no_other_sightings_such_a_sheet_is_taken_for_them_in_doubt(init):
    said = init(second="animal_id,date\nA2,2003-02-01\nA3,2003-02-03\n", first=TAGGINGS)
    assert " 3 releases" in said and " 2 animal-seasons" in said and "DOUBTFUL" in said


def test_a_row_number_gives_way_to_the_column_that_links_the_tables(init, tmp_path):
    taggings = "ID,Ring code,Date\n" + "".join(f"{n},R{n}x,2001-01-15\n" for n in range(1, 6))
    seen = enumerate(["R5x", "R5x", "R2x", "R5x"], 1)
    said = init(
        taggings=taggings,
        resights="ID,Bird read,Date\n" + "".join(f"{n},{r},200{n + 1}-01-10\n" for n, r in seen),
    )
    assert 'animal_id: "Bird read" # a guess, and DOUBTFUL' in said
    rows = pakake.read(tmp_path / "new/study.yaml").histories().query("days_seen > 0")
    assert rows["animal_id"].value_counts().to_dict() == {"R5x": 3, "R2x": 1}


def test_an_id_and_a_date_under_unknown_headings_are_found_by_their_cells(init):
    rows = [
        "K1,2001-01-15,N",
        "K2,2001-01-15,N",
        "K3,2001-01-15,S",
        "K1,2002-01-10,N",
        "K3,2003-01-10,S",
    ]
    said = init(daten="\n".join(["Tier,Tag_X,Ort", *rows]))
    assert 'animal_id: "Tier"' in said and 'date: "Tag_X"' in said and " 2 animal-seasons" in said


def test_of_two_dates_it_takes_the_one_that_differs_between_her_rows(init):
    rows = ["A1,2001-01-15,2002-01-10", "A1,2001-01-15,2003-01-10", "A2,2001-01-15,2003-01-11"]
    said = init(taggings=TAGGINGS, resights="\n".join(["animal_id,Date ringed,Date read", *rows]))
    assert 'date: "Date read" # a guess, and DOUBTFUL' in said and " 3 animal-seasons" in said


def test_where_it_cannot_guess_it_writes_a_line_to_fill_in(init, tmp_path):
    said = init(notes="who,day\nK1,15 janvier\nK2,16 janvier\n")
    assert 'animal_id: "?" # FILL IN' in said and "cannot yet be read" in said
    assert 'date: "?"' in (tmp_path / "new/study.yaml").read_text()


def test_it_shows_the_warnings_that_reading_gives(init):
    aged = "animal_id,date,stage\nA1,2001-01-15,adult\nA2,2001-01-15,pup\n"
    assert "CHECK: 2 animals have no birth season" in init(taggings=aged, resights=RESIGHTS)
