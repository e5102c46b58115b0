"""The nine cleaning rules, and the rules for contradictions."""

import random

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.exports import cleaned, histories, ledger, seen, write_tables

from pakake.errors import PakakeError

TAGGINGS = """
    animal_id,date,site,sex,birth_season,tags,brand,chip
    A,2000-01-15,Bay,F,,2,,
    B,2000-01-15,Bay,F,,2,,c1
    Old,1992-01-15,Bay,F,,2,,
    Bull,2000-01-15,Bay,M,,2,,
"""
STUDY = {"first_season": 2000, "sites": ["Bay"], "field_season": ["12-01", "02-28"], "sex": "F"}


@pytest.fixture
def run(tmp_path):
    """Sighting n is in row n + 1, and an added tagging is in row 6 or later."""

    def run(*sightings, taggings=(), effort=None, study=None, accept=False, **settings):
        tables = {
            "taggings": TAGGINGS + "".join(f"    {row}\n" for row in taggings),
            "sightings": "\n".join(["animal_id,date,site,tags,status,dead", *sightings]),
        }
        data = write_tables(tmp_path, **tables, **({"effort": effort} if effort else {}))
        data |= settings.pop("data", {})
        return cleaned({"data": data, "study": STUDY | (study or {}), **settings}, accept)

    return run


def test_days_seen_are_distinct_dates_at_the_site_in_the_field_season(run):
    result = run(
        "A,2000-12-01,Bay,,,", "A,2000-12-01,Bay,2,,", "A,2001-02-28,bay ,,,",
        "A,2001-03-01,Bay,,,", "A,2001-01-10,Reef,,,",
    )  # fmt: skip
    assert seen(result, "days_seen") == [("A", 2001, 2)]
    assert ledger(result, "sightings") == {
        5: "filtered: outside the field season",
        6: "filtered: at another site",
    }


def test_effort_counts_dates_with_any_animal_and_may_be_zero(run):
    result = run(
        "A,2001-01-10,Bay,,,",
        "Bull,2001-01-11,Bay,,,",
        "Who,2001-01-12,Bay,,,",
        "A,2003-01-10,Bay,,,",
    )
    assert dict(zip(result.study.seasons, result.study.effort, strict=True)) == {
        2000: 0,
        2001: 3,
        2002: 0,
        2003: 1,
    }


def test_seasons_can_be_calendar_years(run):
    result = run("A,2001-12-10,Bay,,,", study={"season_start": "01-01"})
    assert seen(result) == [("A", 2001)]


def test_pups_enter_when_tagged_and_older_animals_when_first_seen(run):
    result = run("Old,1999-01-10,Bay,2,,", "Old,2002-01-10,Bay,1,3,", "Old,2003-01-10,Bay,1,,")
    released = histories(result).query("released").set_index("animal_id")
    assert released[["season", "age", "bred", "tags"]].T.to_dict("list") == {
        "A": [2000, 0, 0, 2],
        "B": [2000, 0, 0, 2],
        "Old": [2002, 10, 1, 1],
    }


def test_a_pup_tagged_elsewhere_enters_when_seen_at_the_site(run):
    result = run(
        "C,2003-01-10,Bay,2,,", "A,2004-01-10,Bay,,,", taggings=["C,2000-01-15,Reef,F,,2,,"]
    )
    assert histories(result).query("animal_id == 'C'")["season"].tolist() == [2003, 2004]
    assert "marked at another site" in ledger(result, "taggings")[6]


def test_deaths(run):
    result = run(
        "A,2000-03-20,Reef,,,yes", "B,2001-01-10,Bay,,,", "B,2002-01-10,Bay,,,yes",
        "B,2003-01-10,Bay,,,", "Old,2003-01-10,Bay,,,",
    )  # fmt: skip
    assert "A" not in set(result.records["animal_id"])
    assert result.animals.set_index("animal_id")["dead_pup"].to_dict() == {
        "A": True,
        "B": False,
        "Old": False,
    }
    assert seen(result) == [("B", 2001)]
    assert histories(result).query("animal_id == 'B'")["season"].max() == 2003
    assert ledger(result, "sightings")[4] == "filtered: a death is not a sighting"
    assert ledger(result, "sightings")[5].startswith("dropped: dated after her death")


def test_any_status_in_the_definition_makes_a_breeder(run):
    result = run(
        "A,2005-01-10,Bay,,3,",
        "A,2005-01-11,Bay,,8,",
        "A,2006-01-10,Bay,,15,",
        "A,2008-01-10,Bay,,,",
    )
    for statuses, expected in ((["3"], [1, 0, -1, 0]), (["3", "15"], [1, 1, -1, 0])):
        rows = histories(result, statuses).query("animal_id == 'A' and season >= 2005")
        assert rows["bred"].fillna(-1).tolist() == expected


def test_the_highest_count_stands_and_tags_do_not_grow_back(run):
    result = run(
        "B,2001-01-10,Bay,0,,", "B,2002-01-10,Bay,,,", "B,2003-01-10,Bay,1,,",
        "B,2003-01-11,Bay,2,,", "B,2004-01-10,Bay,1,,",
    )  # fmt: skip
    assert [row[2] for row in seen(result, "tags")] == [2, None, 2, 1]
    assert set(ledger(result, "sightings")) == {2, 4}


def test_retagging_closes_one_history_and_opens_another(run):
    result = run(
        "A,2001-01-10,Bay,1,,", "A,2002-01-10,Bay,1,,",
        "A,2002-01-25,Bay,2,,", "A,2003-01-10,Bay,2,,",
        taggings=["A,2002-01-20,Bay,F,,2,,"],
    )  # fmt: skip
    rows = histories(result).query("animal_id == 'A'")
    assert rows[["season", "released", "tags", "age"]].to_numpy().tolist() == [
        [2000, True, 2, 0], [2001, False, 1, 1], [2002, False, 1, 2],
        [2002, True, 2, 2], [2003, False, 2, 3],
    ]  # fmt: skip
    assert rows["days_seen"].iloc[2] == 3  # the day she was handled counts


def test_later_branding_changes_the_mark_from_that_season(run):
    result = run(
        "A,2002-01-25,Bay,0,,", "A,2003-01-10,Bay,0,,", taggings=["A,2002-01-20,Bay,F,,,B7,"]
    )
    rows = histories(result).query("animal_id == 'A' and season >= 2002")
    assert rows["mark"].tolist() == ["tag", "brand", "brand"]
    assert rows["tags"].fillna(-1).tolist() == [-1, 0, 0]


def test_a_brand_outranks_a_chip_which_outranks_tags(run):
    result = run("A,2001-01-10,Bay,,,", taggings=["C,2000-01-15,Bay,F,,2,B7,c2"])
    assert histories(result).groupby("animal_id")["mark"].first().to_dict() == {
        "A": "tag",
        "B": "chip",
        "C": "brand",
    }


def test_records_with_probability_zero_are_resolved_and_logged(run):
    result = run("A,2002-01-10,Bay,0,,", "B,2002-01-10,Bay,0,3,")
    assert seen(result, "tags", "bred") == [("A", 2002, None, 0), ("B", 2002, 0, 0)]
    assert "no tags and no other mark" in ledger(result, "sightings")[2]
    assert "a breeder younger than 4" in ledger(result, "sightings")[3]


def test_the_appendix_lets_a_juvenile_breed_only_if_she_is_never_seen_again(run):
    result = run(
        "A,2002-01-10,Bay,,3,",
        "B,2002-01-10,Bay,,3,",
        "B,2003-01-10,Bay,,,",
        conventions="appendix",
    )
    assert seen(result, "bred") == [("A", 2002, 1), ("B", 2002, 0), ("B", 2003, 0)]


def test_young_cohorts_are_left_out(run):
    result = run("A,2005-01-10,Bay,,,", taggings=["C,2001-01-15,Bay,F,,2,,"], study={"min_age": 5})
    assert set(result.records["animal_id"]) == {"A", "B"}


@pytest.mark.parametrize(
    ("sighting", "reason"),
    [
        ("Who,2001-01-10,Bay,,,", "dropped: unknown animal"),
        ("A,2000-01-10,Bay,,,", "dropped: dated before she was tagged"),
        ("A,soon,Bay,,,", "dropped: date: this is not a date"),
        ("A,,Bay,,,", "dropped: no date"),
        (",2001-01-10,Bay,,,", "dropped: no id and no mark"),
        ("A,2001-01-10,,,,", "dropped: no site"),
        ("A,2001-01-10,Bay,,,perhaps", "dropped: dead: this is not a known code"),
        ("A,2001-01-10,Bay,3,,", "corrected: tags: this is not a known code"),
        ("A,2001-01-10,Bay,1,3,,surplus", "dropped: more cells than the header"),
        ("Who,soon,Reef,,,", "filtered: at another site"),
    ],
)
def test_a_faulty_row_is_logged_with_its_reason(run, sighting, reason):
    assert ledger(run("B,2001-01-11,Bay,,,", sighting), "sightings")[3].startswith(reason)


def test_the_earliest_sex_and_birth_season_stand(run):
    taggings = ["C,2000-01-15,Bay,F,2000,2,,", "C,2002-01-20,Bay,M,1999,2,,"]
    result = run("C,2003-01-10,Bay,,,", taggings=taggings)
    assert histories(result).query("animal_id == 'C'")["age"].iloc[0] == 0
    assert "sex differs" in ledger(result, "taggings")[7]
    assert "birth_season differs" in ledger(result, "taggings")[7]


def test_an_animal_whose_first_records_disagree_is_dropped(run):
    result = run("B,2001-01-10,Bay,,,", taggings=["A,2000-01-15,Bay,M,,2,,"])
    assert "A" not in set(result.records["animal_id"])
    assert "disagree on sex" in ledger(result, "taggings")[2]


def test_animals_of_unknown_age_are_left_out_unless_asked_for(run):
    arguments = {"taggings": ["C,2000-01-15,Bay,F,adult,2,,"]}
    assert run("C,2001-01-10,Bay,,,", **arguments).study.animals == 2
    kept = run("C,2001-01-10,Bay,,,", **arguments, study={"keep_unknown_ages": True}).study
    assert (kept.animals, kept.has_ages) == (3, False)


def test_days_seen_cannot_exceed_effort(run):
    rows = ("A,2001-01-10,Bay,,,", "A,2001-01-11,Bay,,,", "B,2002-01-10,Bay,,,")
    result = run(*rows, effort="season,days\n2001,1\n2002,0")
    assert seen(result, "days_seen") == [("A", 2001, 1)]
    assert "more days than the season's effort" in ledger(result, "sightings")[2]
    assert "whose effort is 0" in ledger(result, "sightings")[4]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"effort": "season,days\n2000,5"}, "sightings.csv, row 2: a sighting in season 2001"),
        ({"effort": "season,days\n2001,5\n2001,6"}, "effort.csv, row 3: season 2001 is repeated"),
        ({"effort": "season,days\n2001,-5"}, "effort.csv, row 2: days: a count cannot be negative"),
        ({"study": {"sites": ["Bey"]}}, "no sighting is at 'Bey'. Did you mean 'Bay'"),
        ({"study": {"min_age": 30}}, "No animal is left after study.min_age"),
        ({"study": {"sex": "M"}}, "No animal is seen after"),
        ({"study": {"first_season": 2005}}, "at least two seasons"),
        ({"data": {"effort": "absent.csv"}}, "data.effort: there is no file 'absent.csv'"),
        (
            {"data": {"columns": {"sightings": {"tags": "Flippers"}}}},
            "row 1: there is no column 'Flippers'",
        ),
    ],
)
def test_what_cannot_be_resolved_stops_the_run(run, arguments, message):
    with pytest.raises(PakakeError, match=message):
        run("A,2001-01-10,Bay,,,", accept=True, **arguments)


def test_too_many_faults_stop_the_run_but_filtered_rows_do_not_count(run):
    good = [f"A,2001-01-{day:02d},Bay,,," for day in range(1, 29)]
    elsewhere = [f"Who{n},2001-01-10,Reef,,," for n in range(200)]
    unknown = [f"Who{n},2001-01-10,Bay,,," for n in range(3)]
    assert run(*good, *elsewhere, unknown[0], accept=True).study.resightings == 1
    with pytest.raises(PakakeError, match=r"(?s)3 of 31 rows.*unknown animal.*row 230 \('Who0'\)"):
        run(*good, *elsewhere, *unknown, accept=True)
    assert (
        run(*good, *unknown, accept=True, data={"max_unusable_share": 0.1}).study.resightings == 1
    )


def test_a_mistyped_year_does_not_stretch_the_study(run):
    rows = [
        f"{a},{year}-01-{day:02d},Bay,,,"
        for a in "AB"
        for year in (2001, 2002)
        for day in range(1, 29)
    ]
    with pytest.raises(PakakeError, match="row 114: season 2020 is far from the rest"):
        run(*rows, "A,2020-01-10,Bay,,,")


def test_long_histories(tmp_path):
    data = write_tables(
        tmp_path,
        histories="""
            animal_id,season,birth_season,mark,days_seen,tags,status
            A,2000,2000,tag,,2,
            A,2004,2000,tag,3,1,3
            A,2005,2000,brand,2,1,
            A,2006,2000,brand,0,,
            B,2003,1995,chip,4,,3
            B,2006,1995,chip,,0,
        """,
        effort="season,days\n2003,9\n2004,9\n2005,9\n2006,9",
    )
    result = cleaned({"data": data}, accept=True)
    assert seen(result, "days_seen", "tags", "bred", "mark") == [
        ("A", 2004, 3, 1, 1, "tag"), ("A", 2005, 2, 1, 0, "tag"), ("B", 2006, 1, 0, 0, "chip"),
    ]  # fmt: skip
    assert histories(result).query("released")["season"].tolist() == [2000, 2005, 2003]
    without_effort = cleaned({"data": {"histories": data["histories"]}}).study
    assert without_effort.effort == [0, 0, 0, 0, 1, 1, 1]
    assert "no effort table" in without_effort.notes[0]


DATES = [f"{year}-{day}" for year in range(2000, 2006) for day in ("01-10", "01-20", "05-01")]
SIGHTING = st.tuples(
    st.sampled_from(["A", "A", "B", "Old", "Bull", "C", "Who"]), st.sampled_from([*DATES, "soon"]),
    st.sampled_from(["Bay", "Bay", "Bay", "Reef"]), st.sampled_from(["", "0", "1", "2", "x"]),
    st.sampled_from(["", "3", "15"]), st.sampled_from([""] * 12 + ["yes"]),
).map(",".join)  # fmt: skip
TAGGING = st.tuples(
    st.sampled_from("AC"), st.sampled_from(DATES), st.sampled_from(["Bay", "Reef"]),
    st.sampled_from("FFFM"), st.sampled_from(["", "2000", "1998"]), st.sampled_from(["", "1", "2"]),
    st.sampled_from(["", "", "B7"]), st.just(""),
).map(",".join)  # fmt: skip


@pytest.mark.studies
@given(st.lists(SIGHTING, min_size=15, max_size=40), st.lists(TAGGING, max_size=4), st.integers())
def test_order_and_repeats_change_nothing_and_every_row_is_accounted_for(
    run, sightings, taggings, seed
):
    sightings = [*sightings, "D,2005-01-10,Bay,,,"]
    taggings = [*taggings, "D,2000-01-15,Bay,F,,2,,"]
    rng = random.Random(seed)
    first = run(*sightings, taggings=taggings)
    again = [rows + rng.choices(rows, k=5) for rows in (sightings, taggings)]
    for rows in again:
        rng.shuffle(rows)
    second = run(*again[0], taggings=again[1])
    pd.testing.assert_frame_equal(histories(first), histories(second))
    assert not first.ledger.duplicated(["file", "row"]).any()
    assert first.rows_read == len(sightings) + len(taggings) + 4
    assert len(second.ledger) == len(first.ledger) + 10

    # Removing the rows logged as repeats leaves the histories, and the count of used rows.
    def kept(rows, table, start):
        lines = ledger(first, table)
        gone = {row for row, line in lines.items() if line.startswith("duplicate")}
        return [row for number, row in enumerate(rows, start) if number not in gone]

    third = run(*kept(sightings, "sightings", 2), taggings=kept(taggings, "taggings", 6))
    pd.testing.assert_frame_equal(histories(first), histories(third))
    used = first.rows_read - len(first.ledger)
    assert used == third.rows_read - len(third.ledger)


def test_histories_at_other_sites_give_her_marks_but_no_sightings_or_effort(tmp_path):
    text = "animal_id,season,site,mark\nA,2000,Reef,brand\nA,2003,Bay,\nA,2004,Bay,\n"
    data = write_tables(tmp_path, histories=text + "B,2000,Bay,tag\nB,2002,Reef,")
    result = cleaned({"data": data | {"released_as_pups": True}, "study": {"sites": "Bay"}})
    assert seen(result, "age", "mark") == [("A", 2004, 4, "brand")]
    assert result.study.effort == [0, 0, 0, 1, 1]
    assert result.study.tagged_pups == {2000: 1}


def test_an_unusable_first_tagging_does_not_make_a_pup_of_a_retagged_adult(run):
    taggings = ["C,2000-13-45,Bay,F,,2,,", "C,2006-01-15,Bay,F,,2,,"]
    result = run("A,2007-01-10,Bay,,,", taggings=taggings)
    assert "her age is unknown" in ledger(result, "taggings")[7]


def test_words_in_the_brand_column_are_not_brands(run):
    taggings = [
        f"{name},2000-01-15,Bay,F,,2,{brand},"
        for name, brand in zip("CDE", ("unbranded", "scarred", "XX"), strict=True)
    ]
    result = run("A,2001-01-10,Bay,,,", taggings=taggings)
    assert result.records.groupby("animal_id")["mark"].first()[list("CDE")].tolist() == [
        "tag",
        "tag",
        "brand",
    ]
    assert "this is a word" in ledger(result, "taggings")[7]
