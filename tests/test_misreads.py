"""Files that could be misread without a word, and ordinary layouts of other programmes."""

import datetime
import sqlite3

import openpyxl
import pytest
import yaml
from support.exports import cleaned, histories, ledger, seen, write_tables
from support.workflow import Project

import pakake
from pakake import cli
from pakake.config.base import _as_text
from pakake.errors import PakakeError
from pakake.pipeline._staleness.sources import Sources

PUPS = "animal_id,date\nA,2001-01-15\nB,2001-01-15"


def read(folder, settings=None, study=None, **tables):
    data = write_tables(folder, **tables) | (settings or {})
    return cleaned({"data": data, "study": study or {}})


def warned(result, words):
    return any(words in warning for warning in result.study.warnings)


@pytest.mark.parametrize("column", ["chip", "brand"])
@pytest.mark.parametrize("tick", ["X", "✓", "1", "*"])
def test_a_tick_is_no_marks_number(tmp_path, column, tick):
    taggings = f"tag_number,date,{column}\n7,2001-01-15,{tick}\n8,2001-01-15,{tick}\n9,2001-01-15,"
    result = read(tmp_path, taggings=taggings, sightings="tag_number,date\n8,2002-01-15")
    assert histories(result).query("released")["mark"].tolist() == [column, column, "tag"]


def test_a_placeholder_is_no_chips_number_but_letters_can_be_brands(tmp_path):
    rows = "".join(f"\n{n},2001-01-15,99999,{brand}" for n, brand in enumerate("XTA", 1))
    result = read(
        tmp_path, taggings="tag_number,date,chip,brand" + rows, sightings="brand,date\nT,2002-01-15"
    )
    assert (result.study.animals, seen(result)) == (3, [("brand T (2001)", 2002)])
    assert "several animals have this chip" in ledger(result, "taggings")[2]


@pytest.mark.parametrize(
    ("status", "definition", "breeds", "logged"),
    [
        ("w/pup", "w/pup", 1, False),
        ("cow+pup", "Cow+Pup", 1, False),
        ("N/B", "B", 0, True),
        ("3/15", "15", 1, False),
        ("thin/nursing", "nursing", 1, False),
        ("w/pup; thin", "w/pup", 1, False),
    ],
)
def test_a_slash_joins_statuses_only_where_it_is_no_shorthand(
    tmp_path, status, definition, breeds, logged
):
    data = write_tables(
        tmp_path, taggings=PUPS, sightings=f"animal_id,date,status\nA,2006-01-10,{status}"
    )
    result = cleaned({"data": data, "breeder_definitions": {"strict": definition}})
    assert (histories(result, [definition])["bred"].sum(), bool(ledger(result))) == (breeds, logged)


def test_a_status_can_say_that_she_is_dead(tmp_path):
    rows = "animal_id,date,status\nA,2002-01-10,dead pup\nA,2004-01-10,Carcass\nB,2003-01-10,dead?"
    result = read(tmp_path, taggings=PUPS, sightings=rows)
    assert seen(result) == [("A", 2002), ("B", 2003)]
    assert warned(result, "read as her death") and warned(
        result, "'dead?' is read as that of a living"
    )
    result = read(tmp_path, {"codes": {"status": {"dead": "dead?"}}}, taggings=PUPS, sightings=rows)
    assert (seen(result), result.study.warnings) == ([("A", 2002)], [])


def test_a_code_that_looks_blank_is_named_and_can_be_kept(tmp_path):
    tables = {
        name: "tag_number,date" + "".join(f"\n{tag},{year}-01-15" for tag in ("MZ", "NA", "NR"))
        for name, year in (("taggings", 2001), ("sightings", 2002))
    }
    result = read(tmp_path, **tables)
    assert (
        warned(result, "'NA', 'NR' in 'tag_number'")
        and "not_missing" in ledger(result, "taggings")[3]
    )
    result = read(tmp_path, {"not_missing": {"tag_number": ["NA", "NR"]}}, **tables)
    assert (result.study.resightings, result.study.warnings) == (3, [])


def test_other_loose_cells_go_to_the_ledger(tmp_path):
    rows = "animal_id,date,left_tag,right_tag,dead\nA,2002-01-10,lost 2001,44,0\nB,2002-01-10,+,+,1"
    result = read(tmp_path, {"codes": {"dead": {"yes": 2}}}, taggings=PUPS, sightings=rows)
    assert seen(result, "tags") == [("A", 2002, None)]
    assert [line.split(":")[1] for line in ledger(result, "sightings").values()] == [
        " left_tag",
        " dead",
    ]
    ids = 'animal_id,season\n1,2001\n1,2002\n"1,000",2001'
    assert read(tmp_path, histories=ids).study.animals == 2


@pytest.mark.parametrize("code", ["010", "0x1F", "1:30", "1.50", "on", "true", "1_0"])
def test_a_setting_is_the_word_that_she_typed(tmp_path, code):
    rows = (
        f"animal_id,date,status\nA,2006-01-10,{code}\nB,2006-01-10,{_as_text(yaml.safe_load(code))}"
    )
    write_tables(tmp_path, taggings=PUPS, sightings=rows)
    text = "data: {taggings: taggings.csv, sightings: sightings.csv, simulated: no}\n"
    text += f"breeder_definitions:\n  strict:\n    - {code}\nsampler: {{seed: 010}}"
    (tmp_path / "study.yaml").write_text(text)
    study = pakake.read(tmp_path / "study.yaml")
    assert study.histories().query("bred == 1")["animal_id"].tolist() == ["A"]
    assert (study.config.sampler.seed, study.config.data.simulated) == (10, False)
    given = yaml.safe_load(text) | {"results": "x"}  # as Snakemake hands it over
    restored = Sources.of_run(given, [tmp_path / "study.yaml"], None, False).recipes().config
    assert restored.breeder_definitions == study.config.breeder_definitions
    assert (restored.results, restored.sampler.seed) == ("x", 10)


@pytest.mark.parametrize(
    ("origin", "tagged"), [("r", 9000), ("r", 11337), ("sas", 14990), ("excel1904", 35444)]
)
def test_day_numbers_count_from_the_origin_that_she_names(tmp_path, origin, tagged):
    tables = {
        "taggings": f"animal_id,date\nA,{tagged}",
        "sightings": f"animal_id,date\nA,{tagged + 365}",
    }
    result = read(tmp_path, {"date_origin": origin}, **tables)
    assert (result.study.seasons[0], result.study.warnings) == (
        1995 if tagged == 9000 else 2001,
        [],
    )
    if tagged > 9000:
        assert warned(read(tmp_path, **tables), "data.date_origin") == (tagged < 20_000)


def test_fieldwork_that_the_seasons_start_cuts_in_two_is_named(tmp_path):
    tables = {
        "taggings": "animal_id,date\nA,2001-06-20\nB,2001-07-08",
        "sightings": "animal_id,date\nB,2002-07-09",
    }
    assert warned(read(tmp_path, **tables), "cuts the fieldwork in two: 1 records")
    result = read(tmp_path, study={"season_start": "01-01"}, **tables)
    assert (result.study.tagged_pups, result.study.warnings) == ({2001: 2}, [])


def test_cohorts_named_for_the_year_that_starts_them(tmp_path):
    tables = {"sightings": "animal_id,date\nA,2003-01-10"}
    tables["taggings"] = "animal_id,date,birth_season\nA,2001-01-05,2000\nB,2000-12-20,2000"
    assert warned(read(tmp_path, **tables), "No animal is aged 0 at marking")
    assert not read(tmp_path, {"named_for_start": []}, **tables).study.warnings
    tables["taggings"] += "\nC,2001-01-05,2000/01"
    assert read(tmp_path, {"named_for_start": "birth_season"}, **tables).study.tagged_pups == {
        2001: 3
    }
    tables["taggings"] = "animal_id,date,birth_season\nA,2001-01-05,2001\nB,2000-12-20,2000"
    assert warned(read(tmp_path, **tables), "the calendar year")


def test_dates_that_excel_has_half_converted(tmp_path):
    book = openpyxl.Workbook()
    for row in (["animal_id", "date"], ["A", datetime.date(2002, 8, 1)], ["B", "20/01/2002"]):
        book.active.append(row)
    book.save(tmp_path / "sightings.xlsx")
    data = {"sightings": str(tmp_path / "sightings.xlsx")}
    assert warned(read(tmp_path, data, taggings=PUPS), "data.swap_converted_dates")
    for swap, season in ((True, 2002), (False, 2003)):
        result = read(tmp_path, data | {"swap_converted_dates": swap}, taggings=PUPS)
        assert (seen(result), result.study.warnings) == ([("A", season), ("B", 2002)], [])


def test_zeros_before_first_capture_are_no_release_but_a_release_may_say_zero(tmp_path):
    def releases(*rows):
        result = read(tmp_path, histories="\n".join(["animal_id,season,days_seen", *rows]))
        return histories(result).query("released")["season"].tolist(), bool(result.study.warnings)

    grid = [
        f"{a},{2001 + t},{n}"
        for a, ch in zip("ABC", ("101", "011", "000"), strict=True)
        for t, n in enumerate(ch)
    ]
    assert releases(*grid) == ([2001, 2002], False)
    assert releases("A,2001,0", "A,2003,1", "B,2002,0", "B,2003,1") == ([2001, 2002], False)
    assert releases("A,2001,2", "A,2003,1", "B,2002,0", "B,2003,1") == ([2001, 2002], True)


def test_contradictions_are_faults(tmp_path):
    result = read(
        tmp_path,
        taggings="animal_id,date,chip\nA,2001-01-15,501\nB,2001-01-15,502",
        sightings="""
            animal_id,date,chip,dead
            A,2002-01-10,502,
            A,2003-01-10,777,
            B,2003-01-10,,yes
            B,2003-01-12,,yes
            B,2006-01-10,,yes
        """,
    )
    assert result.ledger.query("faulty")["row"].tolist() == [2, 6]


@pytest.mark.parametrize(
    ("mark", "died", "animals"),
    [("tag_number", "01-20", 2), ("chip", "01-20", 2), ("tag_number", "02-20", 1)],
)
def test_a_dead_animals_mark_can_go_on_another(tmp_path, mark, died, animals):
    taggings = f"{mark},date\n40,2001-01-15\n40,2001-01-25\n41,2001-01-15"
    sightings = f"{mark},date,dead\n40,2001-{died},yes\n40,2002-01-10,\n41,2002-01-10,"
    study = read(tmp_path, taggings=taggings, sightings=sightings).study
    assert (study.animals, study.resightings) == (animals, animals)


def test_live_dead_pairs_are_named_and_can_be_read(tmp_path):
    pairs = "110000 2;\n101100 1;\n001010 3;\n"
    assert warned(read(tmp_path, histories=pairs), "live-dead pairs")
    assert not read(tmp_path, histories=pairs + "010100 1;").study.warnings
    result = read(
        tmp_path, {"occasions": {"live_dead": True, "first_season": 2001}}, histories=pairs
    )
    assert (result.study.seasons, result.study.animals, result.study.resightings) == (
        [2001, 2002, 2003],
        6,
        4,
    )
    assert result.animals["season_found_dead"].value_counts().to_dict() == {2002: 2, 2003: 1}


def test_a_missed_occasion_among_live_dead_pairs_is_no_death(tmp_path):
    result = read(tmp_path, {"occasions": {"live_dead": True}}, histories="10..10 2;\n10..00 1;")
    assert (result.study.resightings, result.study.effort[1]) == (2, 0)
    assert result.animals["season_found_dead"].isna().all()


@pytest.mark.parametrize(
    ("history", "message"), [("120010", "has '2' where"), ("111000", "seen alive after her death")]
)
def test_live_dead_pairs_that_make_no_sense_are_refused(tmp_path, history, message):
    with pytest.raises(PakakeError, match=f"row 2: .*{message}"):
        read(tmp_path, {"occasions": {"live_dead": True}}, histories=f"101010 1;\n{history} 1;")


@pytest.mark.parametrize(
    ("above", "lost"),
    [("A,2002-01-15\nA,2003-01-15", True), ("Resightings,\nExported,2003-02-01 09:30", False)],
)
def test_records_above_the_header_are_named_but_a_title_is_not(tmp_path, above, lost):
    result = read(tmp_path, taggings=PUPS, sightings=f"{above}\nanimal_id,date\nB,2002-01-15")
    assert warned(result, "rows above it look like records") == lost


@pytest.mark.parametrize(
    "text",
    [
        "/* a note */\n1011 1;\n0110 1;\n0110 1;\n",
        "y1,y2,y3,y4\n1,0,1,1\n0,1,1,0\n0,1,1,0",
        "1 0 1 1\n0 1 1 0\n0 1 1 0",
        "1011\n0110\n0110",
        '"V1" "V2" "V3" "V4"\n"1" 1 0 1 1\n"2" 0 1 1 0\n"3" 0 1 1 0',
        '"ch" "freq"\n"1" "1011" 1\n"2" "0110" 2',
        '"","X1","X2","X3","X4"\n"1",1,0,1,1\n"2",0,1,1,0\n"3",0,1,1,0',
        "H:\tH:\tH:\tH:\tS:\tRC:\n1\t0\t1\t1\t1\t0\n0\t1\t1\t0\t2\t0",
        "animal_id,season\nA,1\nA,3\nA,4\nB,2\nB,3\nC,2\nC,3",
    ],
)
def test_layouts_without_years_give_the_same_histories(tmp_path, text):
    result = read(tmp_path, {"occasions": {"first_season": 2001}}, histories=text)
    assert result.study.seasons == [2001, 2002, 2003, 2004]
    assert sorted(season for _, season in seen(result)) == [2003, 2003, 2003, 2004]


def test_e_surge_censoring_ends_a_history(tmp_path):
    result = read(tmp_path, histories="H: H: H: S: RC:\n1 1 0 1 -1\n1 0 1 1 0")
    assert histories(result).groupby("animal_id")["season"].max().tolist() == [2, 3]


def test_groups_that_are_not_sexes_are_a_covariate(tmp_path):
    settings = {"occasions": {"groups": ["north", "south"]}}
    result = read(
        tmp_path,
        settings,
        histories="110 2 1;\n101 0 4;\n",
        season_covariates="season,ice\n1,3\n2,5",
    )
    assert [covariate.name for covariate in result.study.covariates] == ["ice", "group"]
    assert result.covariates.query("covariate == 1")["level"].value_counts().to_dict() == {
        "south": 5,
        "north": 2,
    }


def test_one_table_of_encounters(tmp_path):
    rows = "tag_number,date\n5,2003-01-11\n5,2001-01-15\n6,2002-01-13\n6,2003-01-11"
    with pytest.raises(PakakeError, match="event: encounter"):
        read(tmp_path, events=rows)
    result = read(tmp_path, {"constants": {"events": {"event": "encounter"}}}, events=rows)
    assert histories(result).query("released")["season"].tolist() == [2001, 2002]
    assert (result.study.resightings, result.study.has_ages) == (2, False)


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("Year,Month,Day", "2002,Feb,3", {}),
        ("jour,mois,an", "03,2,02", {"date": ["jour", "mois", "an"]}),
    ],
)
def test_a_date_in_three_columns(tmp_path, header, row, columns):
    settings, study = {"columns": {"sightings": columns}}, {"field_season": ["02-03", "02-03"]}
    result = read(
        tmp_path, settings, study, taggings=PUPS, sightings=f"animal_id,{header}\nA,{row}"
    )
    assert seen(result) == [("A", 2002)]


def test_a_number_on_each_flipper(tmp_path):
    columns = {table: {"tag_number": ["L", "R"]} for table in ("taggings", "sightings")}
    result = read(
        tmp_path,
        {"columns": columns},
        taggings="date,L,R\n2001-01-15,11,12\n2001-01-15,13,14",
        sightings="date,L,R\n2002-01-10,,14\n2003-01-10,11,12\n2004-01-10,99,12\n2004-01-11,11,14",
    )
    expected = [
        ("tag 11 (2001)", 2003, 2),
        ("tag 11 (2001)", 2004, 2),
        ("tag 13 (2001)", 2002, None),
    ]
    assert seen(result, "tags") == expected
    assert "different animals" in ledger(result, "sightings")[5]


def test_a_column_with_two_meanings_and_one_left_unread(tmp_path):
    settings = {"columns": {"sightings": {"status": "Code", "dead": "Code", "tags": None}}}
    rows = "animal_id,date,Code,Tags\nA,2006-01-10,3,G4 G5\nB,2006-01-10,1,2\nA,2007-01-10,9,"
    result = read(
        tmp_path, settings | {"codes": {"dead": {"yes": 9}}}, taggings=PUPS, sightings=rows
    )
    assert seen(result, "bred", "tags") == [("A", 2006, 1, None), ("B", 2006, 0, None)]
    assert not result.ledger["faulty"].any()


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "field data #1.db"
    with sqlite3.connect(path) as connection:
        connection.executescript("""
            PRAGMA journal_mode = WAL;
            CREATE TABLE "Tag ""records" (SealID TEXT, TagDate TEXT, Cohort INT, Photo BLOB);
            INSERT INTO "Tag ""records" VALUES
                ('007', '2001-07-02', 2001, x'00ff'), ('8', '2001-06-20', 2001, NULL);
            CREATE TABLE resights (SealID TEXT, Date TEXT, Breeding TEXT, Colony TEXT);
            INSERT INTO resights VALUES
                ('007', '2006-07-03', 'w/pup', 'Île'), ('8', '2006-06-28', 'a
            results: x', NULL);
        """)  # fmt: skip
    connection.close()
    return path


def test_sqlite_tables_are_read_and_nothing_is_written(database):
    before = {path: path.read_bytes() for path in database.parent.iterdir()}
    data = {
        "taggings": {"file": database, "table": "Tag*"},
        "sightings": {"file": database, "table": "resights"},
        "columns": {
            "taggings": {"animal_id": "SealID", "date": "TagDate"},
            "sightings": {"animal_id": "SealID"},
        },
    }
    assert set(pakake.read({"data": data}).histories()["animal_id"]) == {"007", "8"}
    assert {path: path.read_bytes() for path in database.parent.iterdir()} == before
    with pytest.raises(PakakeError, match=r"has the tables .*resights.*table: NAME"):
        pakake.read({"data": {"histories": database}})
    database.with_name(f"{database.name}-wal").write_bytes(b"pending")
    with pytest.raises(PakakeError, match="Close the program"):
        pakake.read({"data": data})


def test_init_guesses_settings_that_read_her_files(database, tmp_path):
    (tmp_path / "days.csv").write_text("Field effort\nYear;Field days\n2001;9\n2006;12\n")
    cli.main(["init", str(tmp_path / "new"), "--from", str(database), str(tmp_path / "days.csv")])
    path = tmp_path / "new" / "study.yaml"
    text = path.read_text()
    assert 'season_start: "01-01"  # a guess' in text and 'animal_id: "SealID"  # a guess' in text
    study = pakake.read(path)
    assert (study.config.results, study.histories()["bred"].sum()) == ("results", 0)
    path.write_text(text.replace('# "w/pup"', '"w/pup"'))
    found = pakake.read(path).histories().query("bred == 1")
    assert found[["animal_id", "season", "age"]].to_numpy().tolist() == [["007", 2006, 5]]


def test_the_workflow_keeps_her_spelling_in_any_encoding_and_shows_a_misread(tmp_path):
    write_tables(
        tmp_path,
        taggings="animal_id,date\n<A>,2001-06-25\nB,2001-07-02",
        sightings="animal_id,date,status\n<A>,2007-07-01,010\nB,2007-06-29,008",
    )
    text = "data: {taggings: taggings.csv, sightings: sightings.csv}  # Île\n"
    project = Project(tmp_path, {})
    for encoding in ("utf-8", "cp1252"):
        (tmp_path / "mine.yaml").write_bytes(
            f"{text}breeder_definitions: {{strict: [010]}}".encode(encoding)
        )
        console = project.pakake("run", "check_data", "--configfile", "mine.yaml")
        page = (project.results / "check_data.html").read_text()
        assert (
            "<td>010</td><td>a breeder, by the definition strict</td>" in page
            and "<td>008</td><td>not a breeder" in page
        )
        assert ("cuts the fieldwork" if encoding == "utf-8" else "read as cp1252") in console
    assert page.index("may have been misread") < page.index("Rows by day of the year")
    assert "animal_id: &lt;A&gt;; date: 2007-07-01; status: 010" in page
