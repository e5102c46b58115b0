"""Files that can be read, but do not mean what a default takes them to. Each warning must come
where it should, stay away where it should not, and go once its remedy is followed."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from support.exports import AUCKLAND, SHARED, STELLER, capture_strings, needs_shared, write_tables

import pakake
from pakake import PakakeError
from pakake.config.load import merge
from pakake.resources import ROOT

TAGGINGS = "animal_id,date\nA1,2001-01-15\nA2,2001-01-15\nA3,2001-01-16\nA4,2001-01-16\n"
SIGHTINGS = "animal_id,date\nA1,2002-01-10\nA2,2002-01-10\nA1,2003-01-10\nA3,2004-01-10\n"
R_FILES = Path(__file__).parent / "r_files"


def with_column(text, heading, *cells):
    lines = text.splitlines()
    return "".join(f"{a},{b}\n" for a, b in zip(lines, [heading, *cells], strict=True))


@pytest.fixture
def read(tmp_path):
    def study(settings=None, **tables):
        if not {"histories", "events"} & set(tables):
            tables = {"taggings": TAGGINGS, "sightings": SIGHTINGS} | tables
        given = merge({"data": write_tables(tmp_path, **tables)}, settings or {})
        return pakake.read(given, progress=False)

    return study


def data(**settings):
    return {"data": settings}


def counts(study):
    rows = study.histories()
    return rows["animal_id"].nunique(), ((rows["days_seen"] > 0) & ~rows["released"]).sum()


def ages(study):
    return study.histories().query("released")["age"].tolist()


def only_warning(study):
    (warning,) = study.warnings
    key = re.search(r'add "(.*)" to data.confirmed', warning)
    assert not key or not study.with_settings(data(confirmed=[key[1]])).warnings
    return warning


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Stade", ["poussin", "poussin", "adulte", "adulte"]), ("AGE", ["AHY"] * 4), ("yrs", "0052")],
)
def test_a_column_that_could_be_her_age_is_named_where_she_is_taken_for_a_pup(read, heading, cells):
    study = read(taggings=with_column(TAGGINGS, heading, *cells))
    assert f"'{heading}' of" in only_warning(study) and "4 animals" in study.warnings[0]
    assert not study.with_settings(data(released_as_pups=True)).warnings


def test_the_remedy_for_an_age_class_works(read):
    codes = {"birth_season": {"": ["chick"], "unknown": ["AHY"]}}
    mapped = data(columns={"taggings": {"birth_season": "Age"}}, codes=codes)
    study = read(mapped, taggings=with_column(TAGGINGS, "Age", "chick", "chick", "chick", "AHY"))
    assert ages(study) == [0, 0, 0] and not study.warnings


def test_blank_birth_seasons_are_doubted_only_if_their_rows_are_unlike_the_known_pups(read):
    cohorts = with_column(TAGGINGS, "birth_season", 2001, 2001, "", "")
    assert "2 animals" in only_warning(read(taggings=with_column(cohorts, "class", *"ppaa")))
    assert not read(taggings=with_column(cohorts, "team", *"pqpq")).warnings
    assert not read(taggings=with_column(TAGGINGS, "mass", 9.5, 10, 11.2, 8)).warnings
    assert not read(taggings=with_column(TAGGINGS, "row", 1, 2, 3, 4)).warnings


def test_a_table_of_animals_gives_sex_and_birth_season(read):
    animals = "animal_id,Sex,birth_season\na1,F,2001\nA2,male,2001\nA3,F,1995\nA4,,\n"
    study = read(animal_covariates=animals)
    assert ages(study) == [0, 0, 6, 0] and not study.warnings
    assert study.table("animals")["sex"].fillna("").tolist() == ["F", "M", "F", ""]
    sexed = with_column(TAGGINGS, "sex", "M", "", "", "")
    study = read(data(max_unusable_share=0.5), taggings=sexed, animal_covariates=animals)
    assert study.table("animals")["sex"].iloc[0] == "M"
    assert study.ledger["reason"].str.startswith("sex differs").sum() == 1


def test_an_unread_column_of_sexes_is_named(read):
    study = read(data(released_as_pups=True), taggings=with_column(TAGGINGS, "Sexe", *"FMFM"))
    assert "'Sexe' looks like the animals' sex" in only_warning(study)


def test_a_rule_that_changes_many_records_of_a_kind_says_so(read):
    many = pd.DataFrame({"animal_id": [f"A{n}" for n in range(100)], "season": 2001})

    def breeding(early):
        later = many.assign(season=2006, status=3)
        later.loc[: early - 1, "season"] = 2004
        return read(
            data(released_as_pups=True), histories=pd.concat([many, later]).to_csv(index=False)
        )

    warning = only_warning(breeding(20))
    assert "20 of the 100 breeding records" in warning and "age_classes" in warning
    assert not breeding(20).with_settings({"age_classes": [3, 15]}).warnings
    assert not breeding(4).warnings


def test_animals_that_a_default_leaves_out_are_counted_aloud(read):
    study = read(taggings=with_column(TAGGINGS, "birth_season", 2001, *["unknown"] * 3))
    assert "study.keep_unknown_ages" in only_warning(study)
    assert not study.with_settings({"study": {"keep_unknown_ages": True}}).warnings


def test_faults_that_are_few_in_all_but_many_of_the_deaths_warn(read):
    ids = [f"A{n}" for n in range(100)]
    alive = pd.DataFrame({"animal_id": ids, "date": "2002-01-10", "dead": "no"})
    dead = pd.DataFrame(
        {"animal_id": ["X1", "X2", "X3", "A1"], "date": "2003-01-10", "dead": "yes"}
    )
    taggings = pd.DataFrame({"animal_id": ids, "date": "2001-01-10"}).to_csv(index=False)
    study = read(taggings=taggings, sightings=pd.concat([alive, dead]).to_csv(index=False))
    assert "3 of the 4 records of deaths" in only_warning(study)


@pytest.mark.parametrize("cells", [(-1, -1, 0, 0), ("9", "9", "9", ""), ("OK", "OK", "no", "OK")])
@pytest.mark.parametrize("kind", ["brand", "chip"])
def test_one_value_on_many_animals_is_a_tick_and_not_a_number(read, kind, cells):
    taggings = TAGGINGS.replace("animal_id", "tag_number").replace("01-16", "01-15")
    sightings = SIGHTINGS.replace("animal_id", "tag_number")
    study = read(taggings=with_column(taggings, kind, *cells), sightings=sightings)
    marked = sum(cell not in (0, "", "no") for cell in cells)
    assert counts(study) == (4, 4) and (study.table("animals")["mark"] > 0).sum() == marked


@pytest.mark.parametrize("word", ["sin marca", "000"])
def test_an_id_that_stands_for_any_animal_is_named_and_can_be_left_out(read, word):
    events = TAGGINGS + SIGHTINGS.partition("\n")[2] + f"{word},2001-01-15\n{word},2003-01-10\n"
    study = read(data(constants={"events": {"event": "encounter"}}), events=events)
    assert f"The id '{word}'" in only_warning(study) and counts(study) == (5, 5)
    settled = study.with_settings(data(codes={"animal_id": {"": [word]}}))
    assert counts(settled) == (4, 4) and not settled.warnings
    assert set(settled.ledger["action"]) == {"filtered"}


def test_an_id_with_far_more_records_than_any_other_is_named(read):
    ids = [f"{n}" for n in range(100, 140)]
    days = [f"2002-01-{day:02d}" for day in range(1, 31)]
    taggings = pd.DataFrame({"animal_id": [*ids, "999"], "date": "2001-01-10"}).to_csv(index=False)
    usual = pd.DataFrame({"animal_id": 2 * ids, "date": np.repeat(days[:2], len(ids))})
    crowd = pd.DataFrame({"animal_id": "999", "date": days})
    assert not read(taggings=taggings, sightings=usual.to_csv(index=False)).warnings
    study = read(taggings=taggings, sightings=pd.concat([usual, crowd]).to_csv(index=False))
    assert "The id '999' has far more records" in only_warning(study)


def test_a_row_number_as_the_id_of_sightings_is_named(read):
    taggings = TAGGINGS.replace("A", "")
    numbered = "animal_id,date\n" + "".join(f"{n},2002-01-10\n" for n in range(1, 5))
    assert "as a row number does" in only_warning(read(taggings=taggings, sightings=numbered))
    assert not read(taggings=taggings, sightings=SIGHTINGS.replace("A", "")).warnings


def test_one_id_on_two_histories_names_both_rows(read):
    table = "animal_id,2001,2002,2003,2004\nQ4,1,1,0,0\nQ5,0,1,1,0\n"
    warning = only_warning(read(histories=table + "Q4,0,0,1,1\n"))
    assert re.search("'Q4'.* row 2 .* row 4", warning)
    assert not read(histories=table + "Q4,1,1,0,0\n").warnings


GRID = "animal_id,season\n" + "".join(f"B{n},{s}\n" for n in (1, 2, 3) for s in (2001, 2002, 2003))


@pytest.mark.parametrize("words", [("0", "1"), ("FALSE", "TRUE"), ("no", "Yes")])
def test_a_column_that_says_whether_she_was_seen_is_used_or_named(read, words):
    cells = [words[int(flag)] for flag in "110100011"]
    used = read(histories=with_column(GRID, "Seen", *cells))
    assert counts(used) == (3, 2) and not used.warnings
    study = read(histories=with_column(GRID, "vu", *cells))
    assert "'vu'" in only_warning(study)
    mapped = study.with_settings(data(columns={"histories": {"seen": "vu"}}))
    pd.testing.assert_frame_equal(mapped.histories(), used.histories())


def test_a_column_headed_seen_that_holds_something_else_is_left_alone(read):
    study = read(sightings=with_column(SIGHTINGS, "seen", "beach", "sea", "beach", "rocks"))
    assert counts(study) == (4, 4) and not study.warnings


def test_an_unread_column_of_deaths_is_named(read):
    study = read(sightings=with_column(SIGHTINGS, "Condition", "good", "thin", "good", "Carcass"))
    assert "'Condition' ('carcass')" in only_warning(study)


def test_a_status_of_absence_is_named_and_its_remedy_works(read):
    study = read(sightings=with_column(SIGHTINGS, "status", "ok", "Undetected", "no pup", "absent"))
    assert "2 rows" in only_warning(study) and "no pup" not in study.warnings[0]
    columns = {"sightings": {"status": "status", "seen": "status"}}
    codes = {"seen": {"no": ["undetected", "absent"]}}
    settled = study.with_settings(data(columns=columns, codes=codes))
    assert counts(settled) == (4, 2) and not settled.warnings


def test_a_study_in_which_no_one_is_ever_missed_is_doubted_in_any_language(read):
    strings = capture_strings(1, 60)["ch"]
    rows = [
        (f"B{n}", 2001 + season, "gesehen" if seen == "1" else "fehlt")
        for n, string in enumerate(strings)
        for season, seen in list(enumerate(string))[string.index("1") :]
    ]
    table = pd.DataFrame(rows, columns=["animal_id", "season", "Befund"])
    warning = only_warning(read(histories=table.to_csv(index=False)))
    assert "No animal is ever missed" in warning and "'Befund'" in warning
    assert not read(histories=table.query("Befund == 'gesehen'").to_csv(index=False)).warnings


def model_of(formula):
    return {"models": {"m": {"year_effects": False, "effects": {"survival": formula}}}}


def covariate(*cells, name="x"):
    return f"animal_id;{name}\n" + "".join(f"A{n + 1};{c}\n" for n, c in enumerate(cells))


@pytest.mark.parametrize("form", ["{}%", "{} kg", "{} °C", "{}"])
def test_numbers_with_one_unit_are_numbers(read, form):
    study = read(animal_covariates=covariate(*map(form.format, (10.5, 12, 9, 11))))
    (found,) = study._prepared("main")[1].study.covariates
    assert found.span == (9, 12)


@pytest.mark.parametrize(
    "cells",
    [
        ("11,512", "12,534", "10,523", "11,123"),
        ("10 kg", "900 g", "11 kg", "12 kg"),
        ("2001-01-04", "2001-01-09", "2001-01-04", "2001-01-11"),
    ],
)
def test_what_looks_like_a_quantity_never_becomes_groups_unasked(read, cells):
    tables = {"animal_covariates": covariate(*cells)}
    with pytest.raises(PakakeError, match=f"row 2 has '{cells[0]}'"):
        read(model_of("x"), **tables)._analysis("m")
    assert read(model_of("C(x)"), **tables)._analysis("m")


def test_ranges_and_codes_are_still_groups(read):
    for cells in (("1-2", "3-8", "9+", "1-2"), ("1A", "2A", "1A", "2A")):
        assert read(model_of("x"), animal_covariates=covariate(*cells))._analysis("m")


@pytest.mark.parametrize("code", [-999, 9999, -9])
def test_a_code_for_no_value_is_named_or_stops_the_model_that_uses_it(read, code):
    cells, gaps = (10.5, code, 9.5, 12), data(missing={"x": [code]})
    study = read(animal_covariates=covariate(*cells))
    assert re.search(f"'x' is {code} in 1 row, .*row 3", only_warning(study))
    settled = study.with_settings(gaps)
    assert settled._prepared("main")[1].study.covariates[0].span == (9.5, 12)
    assert not settled.warnings
    incidental = read(model_of("x"), taggings=with_column(TAGGINGS, "x", *cells))
    assert not incidental.warnings
    with pytest.raises(PakakeError, match="row 3"):
        incidental._analysis("m")
    assert incidental.with_settings(gaps)._analysis("m")


def test_equal_days_in_two_months_are_not_taken_for_a_repeat(read):
    months = "season,month,days\n2002,Dec,7\n2002,Jan,7\n2003,Dec,5\n2003,Jan,6\n2004,Jan,4\n"
    with pytest.raises(PakakeError, match="row 3: the rows of one season differ in 'month'"):
        read(effort=months)
    added = read(data(add_effort_rows=True), effort=months)
    assert added._prepared("main")[1].study.effort[1:] == [14, 11, 4]
    joined = with_column(SIGHTINGS, "season,days", "2002,7", "2002,7", "2003,5", "2004,4")
    assert read(effort=joined)._prepared("main")[1].study.effort[1:] == [7, 5, 4]


def test_true_and_false_are_seen_and_not_seen(read):
    flags = pd.DataFrame([[True, False, True], [False, True, True]], columns=[2001, 2002, 2003])
    assert counts(pakake.read(data(histories=flags))) == (2, 2)
    assert counts(
        read(histories=flags.replace({True: "Yes", False: "no"}).to_csv(index=False))
    ) == (2, 2)


def test_live_dead_pairs_may_have_a_site_for_their_live_half(read):
    strings, codes = "ch\nN0S0N1\nS1000 0\n00N0S0\n".replace(" ", ""), {"N": {}, "S": {}}
    study = read(data(occasions={"live_dead": True, "codes": codes}), histories=strings)
    assert counts(study) == (3, 3) and study.table("animals")["season_found_dead"].count() == 1
    unaware = read(data(occasions={"codes": codes | {"1": {}}}), histories=strings)
    assert "live-dead pairs" in only_warning(unaware)
    with pytest.raises(PakakeError, match="row 2: she is seen alive after her death"):
        study = read(data(occasions={"live_dead": True, "codes": codes}), histories="ch\nN1S0\n")


def test_r_data_frames_keep_their_factors_dates_and_time_zones():
    file = R_FILES / "field.rda"
    study = pakake.read(data(taggings=file, sightings=file, max_unusable_share=0.5))
    seen = study.histories().query("days_seen > 0 and not released")
    assert seen[["animal_id", "season"]].to_numpy().tolist() == [["A7", 2003], ["Éa1", 2002]]
    assert study.table("animals")["first_tags"].fillna(-1).tolist() == [2, -1, 2]
    assert study.ledger[["sheet", "row"]].to_numpy().tolist() == [["sightings", 4]]


def test_r_matrices_are_histories_and_other_objects_are_refused(tmp_path):
    assert counts(pakake.read(data(histories=R_FILES / "matrix.rds"))) == (3, 3)
    named = data(
        histories=R_FILES / "named_matrix.rds", columns={"histories": {"animal_id": "row name"}}
    )
    assert pakake.read(named).histories().query("animal_id == 'x'")["days_seen"].tolist() == [
        1,
        0,
        1,
    ]
    (tmp_path / "cut.rds").write_bytes((R_FILES / "matrix.rds").read_bytes()[:30])
    for file, said in (
        (R_FILES / "note.rds", "no data frame"),
        (tmp_path / "cut.rds", "write.csv"),
    ):
        with pytest.raises(PakakeError, match=said):
            pakake.read(data(histories=file))


def test_memory_grows_no_faster_than_a_rows_frequency(tmp_path):
    def peak(frequency):
        (tmp_path / "birds.inp").write_text(f"100 {frequency} {frequency};\n110 30 40;\n")
        tracemalloc.start()
        study = pakake.read(
            data(histories=tmp_path / "birds.inp", occasions={"groups": ["a", "b"]})
        )
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert study._prepared("main")[1].study.covariates[0].values == 2 * frequency + 70
        return most

    peak(1)
    assert peak(800) < 6 * peak(200)


def test_the_example_raises_no_warning():
    study = pakake.read(progress=False)
    for report in ("main", "integrated", "pupping", "lifetime"):
        assert not study._prepared(report)[1].study.warnings


def worked(name, file):
    settings = yaml.safe_load((ROOT / "docs/examples" / f"{name}.yaml").read_text())
    settings["data"] |= {"histories": str(SHARED / file), "season_covariates": None}
    return {key: settings[key] for key in settings.keys() - {"models", "reports"}}


@needs_shared
@pytest.mark.parametrize(
    "settings",
    [
        AUCKLAND,
        STELLER,
        ("dipper", "dipper/dipper.csv"),
        ("geese", "geese/geese.csv"),
        ("marion", "marion/females.csv"),
        ("recoveries", "recoveries/adults.csv"),
        ("san_miguel", "san_miguel/females.csv"),
        ("shearwaters", "shearwaters/histories.csv"),
        ("steller_missed_pups", "steller_alaska/east_females.csv"),
        ("steller_wide", "steller_alaska/wide.csv"),
        ("two_tags", "two_tags/sealions.csv"),
        ("wolves", "wolves/wolves.csv"),
    ],
)
def test_public_data_that_are_rightly_configured_raise_no_warning(settings):
    assert not pakake.read(worked(*settings) if isinstance(settings, tuple) else settings).warnings


@needs_shared
def test_the_marion_seals_warn_if_their_first_breeding_age_is_left_at_the_default():
    settings = worked("marion", "marion/females.csv") | {"age_classes": [4, 15]}
    assert only_warning(pakake.read(settings)).startswith("922 of the")


def test_a_table_of_animals_or_a_column_with_nothing_in_it_changes_nothing(read):
    blank = with_column(TAGGINGS, "class", *[""] * 4)
    study = read(taggings=blank, animal_covariates="animal_id,sex,mass\n")
    assert counts(study) == (4, 4) and not study.warnings


def test_confirming_the_ids_that_were_named_brings_out_the_next(read):
    ids = [f"x{n}" for n in range(6)]
    markings = "".join(f"{one},2001-01-{day}\n" for one in ids for day in range(10, 14))
    study = read(taggings=TAGGINGS + markings, sightings=SIGHTINGS)
    named = [one for one in ids if any(f"'{one}'" in warning for warning in study.warnings)]
    assert len(named) == 5
    (last,) = set(ids) - set(named)
    (warning,) = study.with_settings(data(confirmed=named)).warnings
    assert f"'{last}'" in warning
