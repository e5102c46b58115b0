"""Settle the guesses at single sheets into one study, and say why any sheet is left out."""

from itertools import product

import pandas as pd

from pakake.errors import PakakeError
from pakake.reading._tables.cells import linking_columns
from pakake.reading._tables.guessing import Guess, guessed_columns
from pakake.reading._tables.numbers import counts_rows

Tables = dict[str, list[Guess]]
Unused = list[tuple[Guess, str]]  # each with the reason

_KINDS = (("taggings", "sightings"), ("events",), ("histories",), ("sightings",), ("taggings",))
_MANY_UNTAGGED = 0.3  # of the resighted animals
_LATER = (
    "Its animals are all tagged elsewhere, so it may hold resightings, retaggings or deaths. For "
    "deaths, name it under data.deaths."
)


def arrange(every: list[Guess]) -> tuple[Tables, Unused]:
    """The sheets of each table, and those that are not used."""
    if not every:
        raise PakakeError("These files are empty. Check the export.")
    tables: Tables = {}
    for guess in _with_years_for_dates(every):
        tables.setdefault(guess.table or "", []).append(guess)
    _recoveries_of_the_living(tables)
    _same_kind_of_id(tables)
    unused = _without_strangers(tables)
    unused += _without_later_records(tables) + _without_other_matrices(tables)
    unused += _one_kind_of_export(tables)
    unused += [(guess, "It fits none of pakake's tables.") for guess in tables.pop("", [])]
    _link_by_cells(tables)
    _first_encounters(tables)
    return {table: group for table, group in tables.items() if group}, unused


def _with_years_for_dates(every: list[Guess]) -> list[Guess]:
    """A sheet with an id and a year holds histories, unless it is one half of an export."""

    def half(guess: Guess) -> str | None:
        if guess.table in ("taggings", "sightings"):
            return guess.table
        if guess.table != "histories" or guess.is_wide:
            return None
        if guess.named in ("taggings", "sightings"):
            return guess.named
        return "taggings" if guess.ids.is_unique else "sightings"

    dated = {guess.table for guess in every} & {"taggings", "sightings"}
    named = {guess.named for guess in every if half(guess)} >= {"taggings", "sightings"}
    if len(dated) == 2 or not (dated or named) or len(set(filter(None, map(half, every)))) < 2:
        return every
    return [
        guess.as_table(table, "it has a year and no date")
        if table and table != guess.table
        else guess
        for guess, table in zip(every, map(half, every), strict=True)
    ]


def _recoveries_of_the_living(tables: Tables) -> None:
    """Ringers call any later report a recovery. No animal dies twice."""
    for guess in tables.pop("deaths", []):
        if guess.ids.duplicated().mean() > 0.1 or "dead" in guessed_columns(guess.sheet):
            columns = guessed_columns(guess.sheet) | guess.columns
            living = Guess(guess.sheet, None, columns, guess.doubts, guess.named)
            guess = living.as_table(
                "sightings", "by its name it holds deaths, but not by its cells"
            )
        else:
            guess = guess.as_table(
                "deaths", "by its name, each row is an animal that was found dead"
            )
        tables.setdefault(guess.table or "", []).append(guess)


def _same_kind_of_id(tables: Tables) -> None:
    """A tag number that another sheet has as its id is the id here too."""
    every = [guess for group in tables.values() for guess in group if guess.table]
    ids = [guess.ids for guess in every if "animal_id" in guess.columns]
    for guess in every if ids else ():
        columns = guess.columns
        if "animal_id" in columns or "tag_number" not in columns:
            continue
        if guess.sheet.cells[columns["tag_number"]].isin(pd.concat(ids)).mean() > 0.5:
            columns["animal_id"] = columns.pop("tag_number")


def _without_strangers(tables: Tables) -> Unused:
    """A sheet of surveys has dates too, and some column that repeats as an id would."""
    dated = [guess for table in ("taggings", "sightings") for guess in tables.get(table, ())]
    headed = [guess for guess in dated if "animal_id" not in guess.doubts]
    if not any(guess.table == "sightings" for guess in headed):
        return []
    ids = pd.concat([guess.ids for guess in headed])
    strangers = [guess for guess in dated if not guess.ids.isin(ids).any()]
    for guess in strangers:
        _remove(tables, guess)
    return [(guess, "No column of it names the other sheets' animals.") for guess in strangers]


def _remove(tables: Tables, guess: Guess) -> None:
    table = guess.table or ""
    tables[table] = [other for other in tables[table] if other is not guess]
    if not tables[table]:
        del tables[table]


def _without_later_records(tables: Tables) -> Unused:
    """A sheet with each animal once looks like taggings, but is not if they are tagged in another.

    It is left out, unless there are no other sightings, which it is then taken for.
    """
    ranked = sorted(tables.get("taggings", []), key=lambda g: ("table" in g.doubts, -len(g.ids)))
    later = [
        guess
        for place, guess in enumerate(ranked)
        if place and not _names_retagging(guess)
        if guess.ids.isin(pd.concat([one.ids for one in ranked[:place]])).mean() > 0.5
    ]
    for guess in later:
        _remove(tables, guess)
    if later and "sightings" not in tables:
        doubt = "its animals are all tagged in another sheet"
        tables["sightings"] = [guess.as_table("sightings", doubt) for guess in later]
        return []
    return [(guess, _LATER) for guess in later]


def _names_retagging(guess: Guess) -> bool:
    name = (guess.sheet.name or guess.sheet.file).lower().replace("-", "")
    return any(word in name for word in ("retag", "reband", "rering", "brand", "chip"))


def _without_other_matrices(tables: Tables) -> Unused:
    """Beside its capture matrix, a model's data often have others: states, ages or effort."""

    def share_of_plain_cells(guess: Guess) -> float:
        return guess.histories.isin(["0", "1"]).to_numpy().mean() if guess.is_wide else -1

    of_r = [guess for guess in tables.get("histories", ()) if guess.sheet.form == "R data"]
    unused: Unused = []
    for file in dict.fromkeys(guess.sheet.file for guess in of_r):
        own = [guess for guess in of_r if guess.sheet.file == file]
        # A matrix of known states has all the capture matrix's ones, and more.
        own.sort(key=lambda g: (-share_of_plain_cells(g), (g.histories == "1").to_numpy().sum()))
        if own[1:]:
            own[0].doubts["table"] = "its file has other tables that could be histories"
        unused += [(guess, "If it holds other animals, add it.") for guess in own[1:]]
    for guess, _ in unused:
        _remove(tables, guess)
    return unused


def _one_kind_of_export(tables: Tables) -> Unused:
    chosen = next((kind for kind in _KINDS if tables.keys() >= set(kind)), None)
    if chosen is None:
        likeliest = tables.get("") or next(iter(tables.values()))
        sizes = [len(guess.sheet.cells) for guess in likeliest]
        sheet = likeliest.pop(sizes.index(max(sizes))).sheet
        doubt = "no file has columns that look like an animal's id and a date"
        tables["events"] = [Guess(sheet, None, guessed_columns(sheet)).as_table("events", doubt)]
        return []
    others = {name for kind in _KINDS for name in kind} - set(chosen)
    reason = f"It looks like {{}}, which cannot go with {' and '.join(chosen)}."
    unused = [(g, reason.format(name)) for name in sorted(others) for g in tables.pop(name, [])]
    if chosen in _KINDS[-2:]:
        tables["events"] = tables.pop(chosen[0])
    return unused


def _link_by_cells(tables: Tables) -> None:
    """Where the sightings' ids are row numbers or are not the taggings', look for others."""
    for taggings, sightings in product(tables.get("taggings", [])[:1], tables.get("sightings", ())):
        if "animal_id" not in sightings.columns:
            continue
        if counts_rows(sightings.ids) or not sightings.ids.isin(taggings.ids).any():
            sightings.doubts["animal_id"] = "it looks like a row number, or matches no tagging"
            link = linking_columns(taggings.sheet, sightings.sheet)
            for guess, place in zip((taggings, sightings), link or (), strict=False):
                guess.columns["animal_id"] = place
                guess.doubts["animal_id"] = "its cells, and not its heading, link the two tables"


def _first_encounters(tables: Tables) -> None:
    """Where many resighted animals are in no tagging, they were marked when they were first met."""
    if not tables.keys() >= {"taggings", "sightings"}:
        return
    tagged, seen = (
        pd.concat([guess.ids for guess in tables[table]]).str.casefold().drop_duplicates()
        for table in ("taggings", "sightings")
    )
    if _MANY_UNTAGGED < (~seen.isin(tagged)).mean() < 1:
        doubt = "many animals are in no tagging, so each one's first record is taken for it"
        every = tables.pop("taggings") + tables.pop("sightings")
        tables["events"] = [guess.as_table("events", doubt) for guess in every]
