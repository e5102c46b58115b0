"""Files as other programmes keep them. Nothing in them is dropped unsaid."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
import yaml
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from support.exports import SHARED, needs_shared
from support.saving import save_workbook

import pakake
from pakake import PakakeError, cli
from pakake.config.load import merge

TAGGINGS = "animal_id,date,birth_season\n" + "".join(
    f"A{n},2001-01-15,2001\n" for n in (1, 2, 3, 4)
)
SIGHTINGS = "animal_id,date\nA1,2002-01-10\nA2,2002-01-10\nA1,2003-01-10\nA3,2003-01-10\n"
WIDE = "animal_id,2001,2002,2003,2004\nA1,1,1,0,1\nA2,1,0,1,0\nA3,0,1,1,0\n"


def with_column(text, heading, *cells):
    return "".join(f"{a},{b}\n" for a, b in zip(text.splitlines(), [heading, *cells], strict=True))


def save(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [str(folder / name) for name in files]


@pytest.fixture
def read(tmp_path):
    def study(settings=None, suffix="csv", **tables):
        if not {"histories", "events"} & set(tables):
            tables = {"taggings": TAGGINGS, "sightings": SIGHTINGS} | tables
        files = save(tmp_path, {f"{name}.{suffix}": text for name, text in tables.items()})
        data = merge(dict(zip(tables, files, strict=True)), settings or {})
        return pakake.read({"data": data}, progress=False)

    return study


@pytest.fixture
def init(tmp_path, capsys):
    def study(files):
        named = save(tmp_path, files) if isinstance(files, dict) else list(map(str, files))
        cli.main(["init", str(tmp_path / "new"), "--from", *named])
        study.said = capsys.readouterr().out
        return pakake.read(tmp_path / "new/study.yaml", progress=False)

    return study


def counts(study):
    """Animals, resightings and deaths."""
    rows = study.histories()
    resighted = (rows["days_seen"] > 0) & ~rows["released"]
    return rows["animal_id"].nunique(), resighted.sum(), len(deaths(study))


def deaths(study):
    return study.table("animals").set_index("animal_id")["season_found_dead"].dropna().to_dict()


def covariates(study):
    return study._prepared("main")[0].cleaned.covariates


def only_warning(study):
    (warning,) = study.warnings
    key = re.search(r'add "(.*)" to data.confirmed', warning)
    assert not key or not study.with_settings({"data": {"confirmed": [key[1]]}}).warnings
    return warning


def remedied(study, table, **columns):
    study = study.with_settings({"data": {"columns": {table: columns}}})
    assert not study.warnings
    return study


# Counts of animals


@pytest.mark.parametrize("heading", ["n", "Anzahl", "yksilöitä"])
@pytest.mark.parametrize("histories", ["ch\n110\n101\n111", "2001,2002,2003\n1,1,0\n1,0,1\n1,1,1"])
def test_an_unread_column_of_counts_is_named_and_init_reads_it(read, init, heading, histories):
    text = with_column(histories, heading, 5, 1, 3)
    assert f"'{heading}'" in only_warning(study := read(histories=text))
    assert counts(remedied(study, "histories", frequency=heading)) == (9, 12, 0)
    assert counts(init({"table.csv": text})) == (9, 12, 0)


@pytest.mark.parametrize(
    "text",
    [
        "ch,wing\n110,51\n101,54\n110,50\n",  # a history is listed twice
        "ch,times\n110,2\n100,1\n111,3\n",
        "ch,row\n110,1\n101,2\n111,3\n011,4\n",
        with_column(WIDE, "wing", 51, 54, 50),
    ],
)
def test_other_whole_numbers_are_not_taken_for_counts(read, text):
    assert not read(histories=text).warnings


@pytest.mark.parametrize(
    "text",
    [
        "H:1\tH:2\tH:3\tS:Female\tS:Male\t$COV:Place\n1\t1\t0\t2\t1\tN\n1\t0\t1\t0\t-3\tS\n",
        "H: H: H: S:F S:M\n1 1 0 2 1\n1 0 1 0 -3\n",
        "ch;Weibchen;Männchen\n110;2;1\n101;0;-3\n",
    ],
)
def test_a_column_of_counts_for_each_sex(init, text):
    study = init({"histories.txt": text})
    assert study.table("animals")["sex"].value_counts().to_dict() == {"M": 4, "F": 2}
    assert counts(study) == (6, 6, 0) and not study.warnings


def test_counts_for_other_groups_make_a_covariate(read):
    study = read(histories="H:,H:,H:,S:north,S:south\n1,1,0,2,1\n1,0,1,0,3\n")
    assert covariates(study)["level"].value_counts().to_dict() == {"south": 4, "north": 2}


# MARK's input files

BIRDS = "110 4 3;\n101 2 0;\n011 0 1;\n"
STATEMENTS = (
    "PROC TITLE Invented birds: 2 sexes;\nproc chmatrix occasions=3\n  groups=2 etype=Live;\n"
    "glabel(1) = Males; GLABEL(2)=Females;\ntime interval 1 1;\n"
)


@pytest.mark.parametrize("name", ["birds.inp", "birds.txt"])
def test_statements_name_the_groups(init, name):
    study = init({name: STATEMENTS + BIRDS + "proc stop;\n"})
    assert study.table("animals")["sex"].value_counts().to_dict() == {"M": 6, "F": 4}
    assert not study.warnings


@pytest.mark.parametrize(
    ("change", "occasions", "said"),
    [
        (("interval 1 1", "interval 1 2.5"), {}, r"intervals: \[1, 2.5\]"),
        (("", ""), {"intervals": [1, 2]}, r"intervals: \[1, 1\]"),
        (("", ""), {"groups": ["F", "M"]}, "'Males', 'Females'"),
        (("", ""), {"groups": ["F"]}, "2 groups"),
        (("occasions=3", "occasions=4"), {}, "4 occasions"),
        (("etype=Live", "etype=Both"), {}, "live_dead"),
    ],
)
def test_statements_are_held_against_the_settings(read, change, occasions, said):
    with pytest.raises(PakakeError, match=said):
        read({"occasions": occasions}, "inp", histories=STATEMENTS.replace(*change) + BIRDS)


def test_init_copies_uneven_intervals(init, tmp_path):
    init({"birds.inp": STATEMENTS.replace("interval 1 1", "interval 1 2.5") + BIRDS})
    settings = yaml.safe_load((tmp_path / "new/study.yaml").read_text())
    assert settings["data"]["occasions"]["intervals"] == [1, 2.5]


def test_a_group_without_a_name_is_not_dropped_unsaid(read, init):
    text = "110 4 3 2;\n101 2 0 0;\n011 0 1 1;\n"
    study = read({"occasions": {"groups": ["M", "F"]}}, "inp", histories=text)
    assert "data.occasions.groups" in only_warning(study)
    assert counts(init({"birds.inp": text})) == (13, 13, 0) and "DOUBTFUL" in init.said


def test_covariates_after_the_frequencies_are_kept_and_not_doubted(read, init):
    text = "110 1 0 51;\n101 0 1 48;\n110 0 1 50;\n"
    study = read({"occasions": {"groups": ["M", "F"]}}, "inp", histories=text)
    assert not study.warnings and sorted(covariates(study)["value"]) == [48, 50, 51]
    assert counts(init({"birds.inp": text})) == (3, 3, 0)


# Deaths


@pytest.mark.parametrize(
    "cells",
    [
        ("alive", "dead on road", "alive", "Found dead in a net"),
        ("lebend", "tot gefunden", "lebend", "tot"),
        ("vivant", "trouvée morte", "vivant", "mort (filet)"),
    ],
)
def test_deaths_in_phrases_are_named_and_can_be_read(read, cells):
    study = read(sightings=with_column(SIGHTINGS, "Fate", *cells))
    assert "'Fate'" in only_warning(study)
    assert deaths(remedied(study, "sightings", dead="Fate")) == {"A2": 2002, "A3": 2003}


@pytest.mark.parametrize("heading", ["comment", "Remark"])
def test_a_death_in_a_comment_is_named_but_not_that_of_her_pup(read, heading):
    def with_note(note):
        return read(sightings=with_column(SIGHTINGS, heading, "thin", note, "", ""))

    assert "row 3" in only_warning(with_note("lying dead at the north end"))
    assert not with_note("beside her dead pup").warnings


def test_a_code_that_always_ends_a_history_is_named_in_any_language(read):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        [(f"A{n}", f"{2002 + k}-01-10") for n in range(60) for k in range(rng.integers(1, 7))],
        columns=["animal_id", "date"],
    )
    rows = rows[(rng.random(len(rows)) < 0.8) | (rows["date"] < "2003")]
    taggings = pd.DataFrame({"animal_id": rows["animal_id"].unique(), "date": "2001-01-15"})
    last = rows.drop_duplicates("animal_id", keep="last").query("date < '2007'").index[:20]

    def coded(chosen):
        sightings = rows.assign(kunto=np.where(rows.index.isin(chosen), "K2", "K1"))
        return read(taggings=taggings.to_csv(index=False), sightings=sightings.to_csv(index=False))

    assert "'kunto'" in only_warning(coded(last)) and "K2" in coded(last).warnings[0]
    assert not coded(rng.choice(rows.index, 20)).warnings


@pytest.mark.parametrize("cells", [("2003-02-02", "2001-02-09"), (2003, 2001)])
def test_a_date_of_death_in_the_table_of_markings(read, cells):
    def with_heading(heading):
        return read(taggings=with_column(TAGGINGS, heading, "", cells[0], "", cells[1]))

    study = with_heading("Date of death")
    assert counts(study) == (3, 4, 2) and deaths(study) == {"A2": 2003, "A4": 2001}
    assert "'Kuolinpäivä'" in only_warning(unread := with_heading("Kuolinpäivä"))
    for name in ("death_date", "dead"):
        assert deaths(remedied(unread, "taggings", **{name: "Kuolinpäivä"})) == deaths(study)


def test_a_date_that_she_outlives_is_not_taken_for_a_death(read):
    assert not read(taggings=with_column(TAGGINGS, "Vaccinated", "2001-03-01", "", "", "")).warnings


BASTA = "ID,birth,death,2001,2002,2003\nW1,2001,2003,1,1,0\nW2,0,0,1,0,1\nW3,0,2002,0,1,0\n"


def test_bastas_table_gives_births_and_deaths(init):
    study = init({"census.csv": BASTA})
    assert counts(study) == (3, 2, 2) and deaths(study) == {"W1": 2003, "W3": 2002}
    assert study.table("animals")["birth_season"].fillna(0).tolist() == [2001, 0, 0]


def test_one_slip_does_not_make_init_pass_over_a_column(init):
    rows = "".join(f"X{n},2001,0,1,0,1\n" for n in range(30))
    study = init({"census.csv": BASTA + rows + "Y,about 2001,0,1,0,1\n"})
    assert (study.table("animals")["birth_season"] == 2001).sum() == 31
    assert study.ledger["value"].tolist().count("about 2001") == 1


@pytest.mark.parametrize(
    ("name", "text"), [("a.inp", ""), ("a.csv", "ch,n\n"), ("a.csv", "id,date")]
)
def test_init_says_that_a_file_has_no_records(init, name, text):
    with pytest.raises(SystemExit, match="empty"):
        init({name: text})


def test_its_years_may_be_the_numbers_of_occasions(init):
    header = "id,birth,death," + ",".join(f"Y.{number}" for number in range(51, 56))
    study = init(
        {"census.csv": f"{header}\na,51,54,1,1,0,0,0\nb,49,0,0,1,0,1,1\nc,53,55,0,0,1,0,0"}
    )
    assert deaths(study) == {"a": 54, "c": 55} and counts(study) == (3, 3, 2)
    assert study.histories().query("released")["age"].tolist() == [0, 3, 0]


def test_its_columns_are_named_if_their_headings_are_unknown(read):
    text = BASTA.replace("ID,birth,death", "animal_id,syntyi,kuoli")
    assert [re.search("'(.*?)'", w)[1] for w in read(histories=text).warnings] == [
        "syntyi",
        "kuoli",
    ]


@pytest.mark.parametrize("name", ["ring_recoveries.csv", "Totfunde.csv"])
def test_init_reads_a_file_of_recoveries_as_deaths(init, name):
    found = "Ring,Date\nA2,2003-05-20\nA4,2002-06-02\n"
    study = init({"ringing.csv": TAGGINGS, "resightings.csv": SIGHTINGS, name: found})
    assert counts(study) == (4, 4, 2) and deaths(study) == {"A2": 2003, "A4": 2002}


def test_a_second_file_of_the_same_animals_is_not_more_markings_whatever_its_name(init):
    found = "animal_id,date\nA2,2003-05-20\nA4,2002-06-02\n"
    study = init({"ringing.csv": TAGGINGS, "resightings.csv": SIGHTINGS, "ring_x.csv": found})
    assert study.histories()["released"].sum() == 4 and re.search("Not used.*ring_x", init.said)


def test_deaths_can_go_with_histories(read):
    study = read(
        {"max_unusable_share": 0.5}, histories=WIDE, deaths="animal_id,date\na2,2004\nB,2004"
    )
    assert deaths(study) == {"A2": 2004} and counts(study)[:2] == (3, 4)
    assert study.ledger["reason"].str.startswith("unknown animal").sum() == 1


def test_an_unread_sheet_is_listed_and_one_of_deaths_is_doubted(tmp_path):
    def with_sheet(name):
        tables = {"taggings": TAGGINGS, "sightings": SIGHTINGS, name: SIGHTINGS}
        rows = {n: [line.split(",") for line in text.split()] for n, text in tables.items()}
        save_workbook(book := tmp_path / f"{name}.xlsx", **rows)
        return pakake.read({"data": {"taggings": book, "sightings": book}})

    assert "sheet 'Mortalities'" in only_warning(with_sheet("Mortalities"))
    assert not with_sheet("Notes").warnings


# Former ids

CAPTURES = (
    "Ring,Date,{}\nE1,2001-06-14,\nE2,2001-06-14,\nE3,2001-06-15,\nF1,2002-06-09,E1\n"
    "E2,2002-06-09,\nG1,2003-06-08,F1\nG1,2004-06-08,\n"
)


@pytest.mark.parametrize("heading", ["Old ring", "Ancienne bague"])
def test_init_joins_a_replaced_ring(init, heading):
    study = init({"captures.csv": CAPTURES.format(heading)})
    assert counts(study) == (3, 4, 0) and "E1" in set(study.histories()["animal_id"])


def test_a_former_id_is_known_by_its_cells_and_a_mate_is_not_taken_for_one(read):
    settings = {"constants": {"events": {"event": "encounter"}}}
    settings["columns"] = {"events": {"animal_id": "Ring"}}
    study = read(settings, events=CAPTURES.format("Vanha"))
    assert "'Vanha'" in only_warning(study)
    assert counts(remedied(study, "events", former_id="Vanha")) == (3, 4, 0)
    mates = CAPTURES.format("Mate").replace(",E1\n", ",E2\n").replace(",F1\n", ",\n")
    assert not read(settings, events=mates).warnings


# Layouts


def test_spaces_in_headings_do_not_split_a_file_that_has_commas(init):
    rows = "B1,2001-06-14,Long Point\nB2,2001-06-14,Gull Rock\nB1,2002-06-10,Long Point\n"
    assert counts(init({"c.csv": "Bird ID,Capture date,Capture site\n" + rows})) == (2, 1, 0)


@pytest.mark.parametrize(
    "text",
    [
        "K1,1,1,0,1\nK2,1,0,1,0\nK3,0,1,1,0\n",
        "7 1 1 0 1\n8 1 0 1 0\n9 0 1 1 0\n",
        "Invented birds\n\nK1,1.0,1.0,0.0,1.0\nK2,1.0,0.0,1.0,0.0\nK3,0.0,1.0,1.0,0.0\n",
        "K1\t1101\nK2\t1010\nK3\t0110\n",
        "1;1;0;1;F\n1;0;1;0;M\n0;1;1;0;F\n",
        "V1,V2,V3,V4,V5\nK1,1,1,0,1\nK2,1,0,1,0\nK3,0,1,1,0\n",
    ],
)
def test_a_matrix_with_ids_and_no_header(read, init, text):
    assert counts(read(histories=text)) == counts(init({"matrix.txt": text})) == (3, 4, 0)


def test_init_reads_high_numbers_as_times_seen(init):
    rows = "".join(f"{n},0,{n + 1}\n" for n in range(1, 10))
    assert counts(init({"many.csv": "2001,2002,2003\n" + rows})) == (9, 9, 0)


def test_releases_captures_of_new_animals_and_a_sheet_of_surveys(init):
    released = "release_date,pit_tag_id\n2001-06-28,9001\n2001-06-28,9002\n"
    caught = "survey_date,pit_tag_id\n" + "".join(
        f"{year}-07-10,{tag}\n" for year in (2002, 2003) for tag in (9001, 9007)
    )
    surveys = "survey_date,period\n2002-07-10,1\n2002-07-11,1\n2003-07-10,2\n2003-07-11,2\n"
    study = init({"translocation.csv": released, "capture.csv": caught, "survey.csv": surveys})
    assert counts(study) == (3, 3, 0) and re.search("Not used.*survey.csv", init.said)


OCCURRENCES = pd.DataFrame(
    {
        "id": [f"urn:x:{n}" for n in range(5)],
        "eventID": list("aabbc"),
        "organismID": ["T1", "T2", "T1", "T2", "T2"],
        "eventDate": ["2001-01-14"] * 2 + ["2002-01-10/2002-01-11"] * 2 + ["2003-01-09T10:00Z"],
        "occurrenceStatus": ["present"] * 3 + ["absent", "present"],
        "vitality": ["alive"] * 4 + ["dead"],
        "scientificName": "Chelonia mydas",
    }
)


@pytest.mark.parametrize("prefix", ["", "dwc:"])
def test_darwin_core(init, prefix):
    study = init({"occurrence.txt": OCCURRENCES.add_prefix(prefix).to_csv(sep="\t", index=False)})
    assert counts(study) == (2, 1, 1) and not study.warnings


def test_a_darwin_core_archive_whose_dates_are_with_its_events(init, tmp_path):
    with zipfile.ZipFile(tmp_path / "dwca.zip", "w") as archive:
        archive.writestr("meta.xml", "<archive/>")
        events = OCCURRENCES[["eventID", "eventDate"]].drop_duplicates()
        archive.writestr("event.txt", events.to_csv(sep="\t", index=False))
        rest = OCCURRENCES.drop(columns="eventDate")
        archive.writestr("occurrence.txt", rest.to_csv(sep="\t", index=False))
    assert counts(init([tmp_path / "dwca.zip"])) == (2, 1, 1)


def test_several_species_are_not_pooled_unsaid(init):
    mixed = OCCURRENCES.assign(scientificName=["A a", "B b", "A a", "B b", "B b"])
    study = init({"occurrence.txt": mixed.to_csv(sep="\t", index=False)})
    assert "'scientificName'" in only_warning(study)


def test_markings_with_a_year_and_no_date(init):
    banding = "Bird ID,Year\nB1,2001\nB2,2001\nB3,2002\n"
    seen = "Bird ID,Date\nB1,2001-01-02\nB1,2002-06-10\nB3,2003-06-09\nB2,2003-06-12\n"
    study = init({"banding.csv": banding, "resightings.csv": seen})
    assert counts(study) == (3, 3, 0) and study.ledger.empty
    assert study.histories().query("released")["season"].tolist() == [2001, 2001, 2002]


def test_such_a_year_is_doubted_where_fieldwork_falls_in_the_year_before_its_season(read):
    taggings = "animal_id,date\nA1,2001\nA2,2001\nA3,2001\n"
    assert not read(taggings=taggings).warnings
    study = read(taggings=taggings, sightings=SIGHTINGS.replace("-01-", "-11-"))
    assert "named_for_start" in only_warning(study)
    shifted = study.with_settings({"data": {"named_for_start": "season"}})
    assert set(shifted.histories().query("released")["season"]) == {2002} and not shifted.warnings


@pytest.mark.parametrize("table", ["taggings", "events"])
def test_an_age_class_that_is_mapped_makes_pups_and_no_warning(read, table):
    marked = "animal_id,date,Age,Team\n" + "".join(
        f"A{n},2001-01-15,chick,{n}x\n" for n in (1, 2, 3)
    )
    settings = {"columns": {table: {"birth_season": "Age"}}}
    settings["codes"] = {"birth_season": {"": ["chick"], "unknown": ["adult"]}}
    if table == "events":
        settings["constants"] = {"events": {"event": "encounter"}}
        marked += "A1,2005-01-10,adult,1x\n"
    study = read(settings, **{table: marked})
    assert study.histories().query("released")["age"].tolist() == [0, 0, 0] and not study.warnings


# Cells that do not say "not seen"


@pytest.mark.parametrize("name", ["seen", "dead", "days_seen", "retagged"])
def test_one_cell_does_not_speak_for_every_season(read, name):
    settings = {"columns": {"histories": {name: "Latest"}}}
    study = read(settings, histories=with_column(WIDE, "Latest", 1, 0, 0))
    assert counts(study) == (3, 4, 0) and f"histories.{name}" in only_warning(study)


@pytest.mark.parametrize("word", ["NA", "?", "nd"])
def test_a_word_for_no_value_beside_zeros_is_not_a_miss(read, word):
    study = read(histories=WIDE.replace("A2,1,0", f"A2,1,{word}"))
    assert f"'{word}'" in only_warning(study) and "row 3" in study.warnings[0]
    assert len(study.histories().query("not searched")) == 1
    settled = study.with_settings({"data": {"occasions": {"codes": {word: {"seen": False}}}}})
    assert not settled.warnings and "searched" not in settled.histories()


def test_but_it_may_be_the_tables_only_way_to_say_so_or_stand_before_her_release(read):
    for text in (WIDE.replace(",0", ",NA"), WIDE.replace("A3,0", "A3,NA")):
        assert counts(study := read(histories=text)) == (3, 4, 0) and not study.warnings


def test_a_column_among_the_seasons_that_is_not_headed_as_one_is_named(read):
    assert "'2003b'" in only_warning(read(histories=WIDE.replace("2003", "2003b")))


def ods(path, rows):
    """Each cell is a text, None if a merge covers it, or its text and its attributes."""
    book, table = OpenDocumentSpreadsheet(), Table(name="Sheet1")
    for cells in rows:
        table.addElement(row := TableRow())
        for cell in cells:
            text, attributes = cell if isinstance(cell, tuple) else (cell, {"valuetype": "string"})
            row.addElement(made := CoveredTableCell() if cell is None else TableCell(**attributes))
            if cell is not None:
                made.addElement(P(text=text))
    book.spreadsheet.addElement(table)
    book.save(path)


@pytest.mark.parametrize("kind", ["xlsx", "uncalculated xlsx", "xls", "ods", "csv"])
@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
def test_a_cell_that_a_spreadsheet_could_not_work_out_stops_the_run(tmp_path, kind, error):
    rows = [line.split(",") for line in WIDE.split()]
    rows[2][2], path = error, tmp_path / f"wide.{kind.split()[-1]}"
    if kind == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("a")
        for r, c in np.ndindex(4, 5):
            if (r, c) != (2, 2):
                sheet.write(r, c, rows[r][c])
        sheet.row(2).set_cell_error(2, error.replace("N/A", "N/A!"))
        book.save(path)
    elif kind == "ods":
        rows[2][2] = error, {"formula": "of:=NA()", "valuetype": "string", "stringvalue": ""}
        ods(path, rows)
    elif kind == "csv":
        path.write_text("\n".join(map(",".join, rows)))
    else:
        if kind != "xlsx":
            rows[2][2], error = "=A1", "#NOT CALCULATED"
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    with pytest.raises(PakakeError, match=f"row 3.*'2002'.*{re.escape(error)}"):
        pakake.read({"data": {"histories": path}})


def test_cells_merged_down_in_ods(tmp_path):
    merged = "1998", {"numberrowsspanned": 2, "numbercolumnsspanned": 1, "valuetype": "string"}
    rows = [["animal_id", "date", "birth_season"], ["A1", "2001-01-15", merged]]
    ods(path := tmp_path / "t.ods", [*rows, ["A2", "2001-01-15", None], ["A3", "2001-01-15", ""]])
    (sightings,) = save(tmp_path, {"s.csv": SIGHTINGS})
    study = pakake.read({"data": {"taggings": path, "sightings": sightings}})
    assert study.table("animals")["birth_season"].tolist() == [1998, 1998, 2001]


def test_init_accounts_for_each_file_and_column(init):
    init({"taggings.csv": with_column(TAGGINGS, "mass", 9.1, 9, 8, 7), "sightings.csv": SIGHTINGS})
    assert re.search(r"taggings.csv.*\n +Read: .*'date'.*\n +Not read: 'mass'", init.said)


@needs_shared
@pytest.mark.parametrize(
    "folder", sorted((SHARED.parent / "cases/reading").glob("*")), ids=lambda folder: folder.name
)
def test_the_shared_cases(folder, init):
    expected = " ".join((folder / "expected.txt").read_text().split()).partition(" At ")[0]
    try:
        if files := re.search("--from (.*?), then", expected):
            study = init([folder / name for name in files[1].split()])
        else:
            study = pakake.read(folder / "study.yaml")
    except PakakeError as error:
        assert "only a warning or stop will do" in expected and "#REF!" in str(error)
        return
    numbers = re.search(r"(\d+) animals.*?(\d+) resightings.*?(no|\d+) deaths", expected).groups()
    right = counts(study) == tuple(int(number.replace("no", "0")) for number in numbers)
    assert right or ("would also do" in expected and study.warnings)
    assert not (study.warnings and "will not do" in expected)
