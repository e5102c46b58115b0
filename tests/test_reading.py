"""Any ordinary way of saving an export gives the same histories."""

import csv
import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from support.exports import cleaned, histories, ledger, seen, write_tables
from support.saving import SIGHTINGS, TAGGINGS, dated, respelt, save_text, save_workbook, typed

from pakake.errors import PakakeError
from pakake.tables import write_csv

STUDY = {"sites": ["Baie Été"], "sex": "F"}
EXPECTED = [
    ("007", 2002, 2, 2, 0),
    ("007", 2005, 1, 1, 1),
    ("B9", 2002, 1, 1, 1),
    ("a12", 2002, 1, 0, 0),
]


def assert_reads(data):
    result = cleaned({"data": data, "study": STUDY}, accept=True)
    assert seen(result, "days_seen", "tags", "bred") == EXPECTED
    released = histories(result).query("released")
    assert released[["age", "mark"]].to_numpy().tolist() == [[0, "tag"], [7, "brand"], [0, "chip"]]
    assert not result.ledger["faulty"].any()
    return result


def as_text(folder, change=lambda rows: rows, **how):
    data = {}
    for name, rows in (("taggings", TAGGINGS), ("sightings", SIGHTINGS)):
        data[name] = str(folder / f"{name}.csv")
        save_text(folder / f"{name}.csv", change(rows), **how)
    return data


@pytest.mark.parametrize(
    "how",
    [
        *(
            {"encoding": e}
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *({"delimiter": d} for d in ";\t|"),
        {"lineterminator": "\n"},
        {"lineterminator": "\r", "quoting": csv.QUOTE_ALL},
        {"delimiter": ";", "prefix": "sep=;\r\n"},
        {"delimiter": "\t", "encoding": "utf-16", "prefix": "Resights, by date, 2000 to 2005\n\n"},
    ],
    ids=str,
)
def test_encodings_and_delimiters(tmp_path, how):
    assert_reads(as_text(tmp_path, **how))


def test_another_code_page_is_named_in_the_configuration(tmp_path):
    assert_reads(as_text(tmp_path, encoding="mac_roman") | {"encoding": "mac_roman"})


def test_a_stray_byte_in_utf8_is_named(tmp_path):
    data = as_text(tmp_path)
    with open(data["taggings"], "ab") as file:
        file.write(b"Z\xe9,2000-01-15\n")
    with pytest.raises(PakakeError, match="row 7: this is not utf-8 text"):
        assert_reads(data)


def serial(text):
    return str((datetime.date.fromisoformat(text) - datetime.date(1899, 12, 30)).days)


DATE_FORMS = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%a, %d %b %Y", "%Y%m%d"]
DATE_FORMS += ["%Y/%m/%d", "%Y-%m-%dT%H:%M:%S+13:00", "%d/%m/%Y %I:%M %p", "%Y-%m-%d %H:%M:%S.000"]
SPELLINGS = {
    "title and blank rows": lambda rows: [["Sea lion data"], [], rows[0], [""] * 7, *rows[1:], []],
    "headings": lambda rows: [[f" {h.replace('_', ' ').title()} " for h in rows[0]], *rows[1:]],
    "header repeated": lambda rows: [*rows[:3], rows[0], *rows[3:]],
    "columns reordered": lambda rows: [["", *reversed(row), "x"] for row in rows],
    "totals": lambda rows: [*rows, ["Total", "", "", "9"]],
    "scientific": lambda rows: respelt(rows, tags=lambda n: f"{int(n):.2E}"),
    "padding": lambda rows: [[f" {cell}\xa0" for cell in row] for row in rows],
    "case": lambda rows: respelt(rows, site=str.upper, sex=str.lower, dead=str.upper),
    "ids in another case": lambda rows: (
        respelt(rows, animal_id=str.upper) if "dead" in rows[0] else rows
    ),
    "decimals": lambda rows: respelt(
        rows, **dict.fromkeys(["tags", "status", "birth_season"], "{}.0".format)
    ),
    "words": lambda rows: respelt(
        rows, sex={"F": "Female", "M": "male"}.get, dead={"yes": "Y", "no": "0"}.get
    ),
    "booleans": lambda rows: respelt(rows, dead={"yes": "TRUE", "no": "FALSE"}.get),
    "serial dates": lambda rows: respelt(rows, date=serial),
    "split seasons": lambda rows: respelt(rows, birth_season=lambda y: f"{int(y) - 1}/{y[2:]}"),
    "dashed seasons": lambda rows: respelt(rows, birth_season=lambda y: f"{int(y) - 1}-{y}"),
    **{
        na: lambda rows, na=na: [[c or na for c in row] for row in rows]
        for na in ("NA", "n/a", "NULL", "-", "#N/A")
    },
    **{form: lambda rows, form=form: respelt(rows, date=dated(form)) for form in DATE_FORMS},
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(tmp_path, spelling):
    assert_reads(as_text(tmp_path, SPELLINGS[spelling]))


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, extension):
    book = tmp_path / f"book.{extension}"
    titled = [[None] * 7, ["Resights"] + [None] * 6, *typed(SIGHTINGS)]
    save_workbook(book, Notes=[["Kept by the team"]], Taggings=typed(TAGGINGS), Resights=titled)
    before = book.read_bytes()
    result = assert_reads(
        {"taggings": str(book), "sightings": {"file": str(book), "sheet": "resights"}}
    )
    elsewhere = result.ledger.query("reason == 'at another site'")
    assert elsewhere[["sheet", "row"]].to_numpy().tolist() == [["Resights", 11]]
    assert book.read_bytes() == before
    with pytest.raises(PakakeError, match="has the sheets 'Notes', 'Taggings', 'Resights'"):
        assert_reads({"taggings": str(book), "sightings": str(book)})


def test_a_date_merged_over_rows_belongs_to_each(tmp_path):
    data, book = as_text(tmp_path), openpyxl.Workbook()
    for row in typed(SIGHTINGS[:4] + SIGHTINGS[5:6] + SIGHTINGS[4:5] + SIGHTINGS[6:]):
        book.active.append(row)
    book.active.merge_cells("B4:B5")
    book.save(tmp_path / "merged.xlsx")
    assert_reads(data | {"sightings": str(tmp_path / "merged.xlsx")})


def test_parquet(tmp_path):
    header, *rows = typed(SIGHTINGS)
    pd.DataFrame(rows, columns=header).to_parquet(tmp_path / "s.parquet")
    assert_reads(as_text(tmp_path) | {"sightings": str(tmp_path / "s.parquet")})


def test_a_file_or_sheet_for_each_season(tmp_path):
    data, (header, *rows) = as_text(tmp_path), SIGHTINGS
    save_text(tmp_path / "season 1.csv", [header, *rows[:3]])
    save_text(tmp_path / "season 2.csv", [header, *rows[3:5]], delimiter=";")
    save_workbook(
        tmp_path / "b.xlsx", S2003=[header, rows[5]], S2005=[header, *rows[6:]], Notes=[["x"]]
    )
    sources = [str(tmp_path / "season *.csv"), {"file": str(tmp_path / "b.xlsx"), "sheet": "S2*"}]
    assert_reads(data | {"sightings": sources})


def test_a_master_sheet_with_its_own_names_and_codes(tmp_path):
    parts = [
        pd.DataFrame(rows[1:], columns=rows[0]).assign(Type=kind)
        for rows, kind in ((TAGGINGS, "T"), (SIGHTINGS, "R"))
    ]
    master = pd.concat(parts).replace({"sex": {"F": "2", "M": "1"}, "status": {"3": "Pupped"}})
    master.rename(columns={"animal_id": "SeaLion"}).to_csv(tmp_path / "master.csv", index=False)
    codes = {
        "event": {"tagging": "T", "sighting": "R"},
        "sex": {"F": 2, "M": 1},
        "status": {3: "pupped"},
    }
    columns = {"events": {"animal_id": "sea lion", "event": "Type"}}
    assert_reads({"events": str(tmp_path / "master.csv"), "columns": columns, "codes": codes})


def small(folder, sightings, taggings="animal_id,date\nA,2000-01-15", **data):
    return cleaned({"data": write_tables(folder, taggings=taggings, sightings=sightings) | data})


def test_dates_that_read_both_ways_need_a_format(tmp_path):
    text = "animal_id,date\nA,01/01/2002\nA,03/11/2002"
    with pytest.raises(
        PakakeError, match=r"sightings.csv, row 3: '03/11/2002' could be .*date_format"
    ):
        small(tmp_path, text)
    assert seen(small(tmp_path, text, date_format="%d/%m/%Y")) == [("A", 2002), ("A", 2003)]
    assert seen(small(tmp_path, text, date_format="%m/%d/%Y")) == [("A", 2002)]


def test_left_and_right_tags(tmp_path):
    rows = ["+,+", "yes,lost", "4711,no", "+,u", "-,+"]
    text = "animal_id,date,left_tag,right_tag\n" + "\n".join(
        f"A,{2001 + n}-01-15,{row}" for n, row in enumerate(rows)
    )
    assert [row[2] for row in seen(small(tmp_path, text), "tags")] == [2, 1, 1, None, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,date\nA,2002-01-15", "sightings.csv, row 1: there is no column 'animal_id'"),
        ("animal_id,when\nA,2002-01-15", "there is no column 'date'.*'when'"),
        ("animal_id,date,Date\nA,2002-01-15,x", "2 columns could be 'date'"),
        ("", "sightings.csv is empty"),
        ('animal_id,date,comment\nA,2002-01-15,"open\nA,2003-01-15,', "row 2: a quotation mark"),
        (
            "animal_id,date\nA,13/01/2002\nA,01/13/2003",
            "row 3: '01/13/2003' has day and month in another",
        ),
        ("animal_id,date,tags\nA,2002-01-15,none", "row 2: 'none' in the tag count could mean"),
        ("animal_id,date,left_tag\nA,2002-01-15,+", "there is no column 'right_tag'"),
    ],
)
def test_a_file_that_cannot_be_read_says_where_and_why(tmp_path, text, message):
    with pytest.raises(PakakeError, match=message):
        small(tmp_path, text)


def test_damaged_ids_are_named_and_never_guessed(tmp_path):
    taggings = "animal_id,date\n00124,2000-01-15\n100000,2000-01-15"
    result = small(
        tmp_path, "animal_id,date\n124,2001-01-15\n1E+05,2001-01-15\n00124,2002-01-15", taggings
    )
    assert seen(result) == [("00124", 2002)]
    assert result.ledger["value"].tolist() == ["124", "1E+05"]
    assert all("Excel" in line for line in ledger(result).values())


def test_identity_from_marks(tmp_path):
    taggings = """
        animal_id,date,tag_colour,tag_shape,tag_number,brand,chip
        first,2000-01-15,Blue,round,041,,
        other colour,2000-01-15,Pink,round,041,,
        other shape,2000-01-15,Blue,coffin,041,,
        reuse,2004-01-15,Blue,round,041,,
        pink reuse,2004-01-15,Pink,round,041,,
        branded,2000-01-15,Blue,round,050,X4,c1
        chipped,2000-01-15,Blue,round,051,,c2
    """
    sightings = """
        date,tag_colour,tag_shape,tag_number,brand,chip,dead
        2002-01-15,blue,Round,041,,,
        2003-01-15,blue,round,041,,,yes
        2005-01-15,blue,round,041,,,
        2005-01-15,pink,round,041,,,
        2002-01-15,,coffin,041,,,
        2002-01-15,,,041,,,
        2002-01-15,blue,round,051,x4,c2,
        2003-01-15,blue,round,050,,c2,
        2003-01-15,blue,round,41,,,
    """
    result = small(tmp_path, sightings, taggings)
    assert seen(result) == [
        ("branded", 2002),
        ("chipped", 2003),
        ("first", 2002),
        ("other shape", 2002),
        ("reuse", 2005),
    ]
    lines = ledger(result, "sightings")
    assert ["ambiguous" in lines[5], "ambiguous" in lines[7], "leading zeros" in lines[10]] == [
        True
    ] * 3


def test_taggings_without_ids_are_linked_by_their_marks(tmp_path):
    taggings = "date,tag_number,chip\n2000-01-15,1,c1\n2000-01-15,2,\n2003-01-15,9,c1"
    result = small(tmp_path, "date,tag_number\n2001-01-15,1\n2001-01-15,2\n2004-01-15,9", taggings)
    assert seen(result) == [
        ("chip C1", 2001),
        ("chip C1", 2003),
        ("chip C1", 2004),
        ("tag 2 (2000)", 2001),
    ]


def test_too_many_rows_or_seasons_are_refused(tmp_path):
    with pytest.raises(PakakeError, match="over the limit of 5,000,000 rows"):
        small(tmp_path, "animal_id,date\n" + "A,\n" * 5_000_001)
    with pytest.raises(PakakeError, match="over the limit of 200 seasons"):
        small(
            tmp_path, "animal_id,date\nB,2102-01-15", "animal_id,date\nA,1802-01-15\nB,2100-01-15"
        )


def test_oversized_and_broken_workbooks_are_refused(tmp_path, monkeypatch):
    data, path = as_text(tmp_path), tmp_path / "book.xlsx"
    data["sightings"] = str(path)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(path)
    with pytest.raises(PakakeError, match="column XFD and row 1048576"):
        assert_reads(data)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(PakakeError, match="cannot be opened as a workbook"):
        assert_reads(data)
    monkeypatch.setattr("pakake.reading.workbooks.MAX_BYTES", 10**6)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 10**7)
    with pytest.raises(PakakeError, match="unpacks to over the limit"):
        assert_reads(data)


def test_a_cell_that_looks_like_a_formula_stays_text(tmp_path):
    result = small(tmp_path, "animal_id,date\nA,2002-01-15\n=1+1,2002-01-15\n@x,2002-01-15")
    write_csv(result.ledger.assign(number=-1.5), tmp_path / "ledger.csv")
    saved = pd.read_csv(tmp_path / "ledger.csv")
    assert saved[["value", "number"]].to_numpy().tolist() == [["'=1+1", -1.5], ["'@x", -1.5]]


def test_one_very_wide_row_in_a_text_file_is_refused(tmp_path):
    rows = ["animal_id,season", *(f"A{n},2001" for n in range(20_000))]
    rows[700] += "," * 16_382
    (tmp_path / "wide.csv").write_text("\n".join(rows))
    with pytest.raises(PakakeError, match=r"wide\.csv, row 701: 16,384 fields"):
        cleaned({"data": {"histories": str(tmp_path / "wide.csv")}})
