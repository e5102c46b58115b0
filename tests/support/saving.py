"""Save one table in the forms that people really use."""

import csv
import datetime

import pandas as pd

TAGGINGS = [
    ["animal_id", "date", "site", "sex", "birth_season", "tags", "brand", "chip"],
    ["007", "2000-01-15", "Baie Été", "F", "2000", "2", "", ""],
    ["a12", "2000-01-03", "Baie Été", "F", "", "2", "", "985121012345678"],
    ["B9", "2001-02-20", "Baie Été", "F", "1994", "1", "X4", ""],
    ["M1", "2000-01-15", "Baie Été", "M", "2000", "2", "", ""],
    ["P1", "2000-01-15", "Baie Été", "F", "2000", "2", "", ""],
]
SIGHTINGS = [
    ["animal_id", "date", "site", "tags", "status", "dead", "comment"],
    ["P1", "2000-02-01", "Baie Été", "", "", "yes", ""],
    ["007", "2001-12-24", "Baie Été", "2", "", "", 'thin, "limping"; left flipper'],
    ["007", "2002-01-02", "Baie Été", "", "", "no", ""],
    ["a12", "2002-02-01", "Baie Été", "0", "", "", ""],
    ["B9", "2002-01-02", "Baie Été", "1", "3", "", "two\nlines"],
    ["M1", "2003-01-13", "Baie Été", "1", "", "", ""],
    ["007", "2005-01-30", "Baie Été", "1", "3", "", ""],
    ["a12", "2005-01-30", "Reef", "0", "15", "", ""],
]


def save_text(path, rows, encoding="utf-8", prefix="", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(prefix)
        csv.writer(file, **dialect).writerows(rows)


def typed(rows):
    """As a spreadsheet holds them: real dates and numbers, and empty cells."""

    def cell(text):
        if len(text) == 10 and text[4] == "-":
            return datetime.datetime.fromisoformat(text)
        return float(text) if (text.isdigit() and text[0] != "0") or text == "0" else text or None

    return [[cell(text) for text in row] for row in rows]


def save_workbook(path, **sheets):
    if path.suffix == ".xls":
        import xlwt

        book, date = xlwt.Workbook(), xlwt.easyxf(num_format_str="D/M/YYYY")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(r, c, value, *[date] * isinstance(value, datetime.date))
        book.save(path)
        return
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows, dtype=object).to_excel(
                writer, sheet_name=name, header=False, index=False
            )


def respelt(rows, **changes):
    """With a function applied to each filled cell of the named columns."""
    header, *body = rows
    return [
        header,
        *(
            [changes[h](c) if c and h in changes else c for h, c in zip(header, row, strict=True)]
            for row in body
        ),
    ]


def dated(form):
    return lambda text: datetime.datetime.fromisoformat(text).replace(hour=14).strftime(form)
