"""Unfold capture histories that have a cell for each occasion: wide tables and ch strings."""

import fnmatch
import re

import numpy as np
import pandas as pd

from pakake.config.data import OccasionCode, Occasions
from pakake.errors import PakakeError, listing
from pakake.ledger import Ledger
from pakake.limits import MAX_ROWS, MAX_SEASONS
from pakake.reading import values
from pakake.reading._tables import empty_cells
from pakake.reading.records import Reading
from pakake.reading.sheets import Sheet

_PLAIN_CODES = {"0": OccasionCode(seen=False), "1": OccasionCode()}
# A single letter is not among them, since it is as likely to be a site or a state.
_AS_DIGITS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


def season_columns(sheet: Sheet, first_season: int | None = None) -> dict[int, int]:
    """The position of each column that is headed by a season, or is an occasion without one."""
    first = sheet.first_occasion if first_season is None else first_season
    columns = dict(enumerate(sheet.occasions, first))
    for position, heading in enumerate(sheet.header):
        season = values.is_season_heading(heading) and values.season_of_heading(heading)
        if season and columns.setdefault(season, position) != position:
            raise PakakeError(f"{sheet.place}: two columns are headed {season}. Remove one.")
    return columns


def unfold(
    sheet: Sheet,
    animals: pd.DataFrame,
    settings: Occasions,
    ledger: Ledger,
    reading: Reading | None = None,
) -> tuple[pd.DataFrame, list[int]]:
    """A record for each animal and occasion seen, and the seasons that the occasions stand for.

    `reading` is told what each code meant. Each record has the index of its animal in `record`.
    """
    if "ch" in sheet.columns:
        cells = _split_strings(animals, ledger, settings.first_season)
    else:
        columns = season_columns(sheet, settings.first_season)
        cells = sheet.cells.iloc[animals.index, list(columns.values())]
        cells = cells.set_axis(list(columns), axis=1).set_axis(animals.index)
    if settings.codes and not any(code.seen for code in settings.codes.values()):
        settings = settings.model_copy(update={"codes": _PLAIN_CODES | settings.codes})
    empty_cells.refuse_errors(cells, settings, animals["source"], ledger)
    if settings.live_dead:
        cells = _from_live_dead_pairs(cells, sheet, animals["source"], ledger)
        codes = {"dead": OccasionCode(dead=True)} | (settings.codes or _PLAIN_CODES)
        settings = settings.model_copy(update={"codes": codes})
    elif reading and settings.live_dead is None and _look_like_live_dead_pairs(cells):
        reading.warnings.append(
            f"{sheet.place} looks like MARK's live-dead pairs: no history starts in an even column,"
            f" and a 1 in one is always the last. It is read as {cells.shape[1]} occasions of live"
            " animals. Set data.occasions.live_dead to true, or to false if that is right."
        )
    meanings = _meanings(cells, animals, settings, ledger)
    seen = cells.isin([text for text, code in meanings.items() if code.seen])
    excused = empty_cells.not_searched(cells, seen, settings, animals["source"], ledger)
    if len(excused.seasons):
        animals = animals.assign(not_searched=excused.seasons)
        meanings |= dict.fromkeys(excused.texts, OccasionCode(searched=False))
    if reading:
        counts = pd.Series(cells.to_numpy().ravel()).value_counts()
        reading.warnings += excused.warnings
        reading.codes += [
            {"column": "occasion", "heading": "(occasions)", "text": text}
            | {"rows": int(counts[text]), "meaning": code.model_dump()}
            for text, code in meanings.items()
        ]

    if "frequency" in sheet.columns:
        blank = animals["frequency"].isna() & animals["fault"].isna()
        ledger.correct(animals, blank, "no frequency; read as one animal")
    copies = animals["frequency"].fillna(1).astype(int)
    if "censored" in sheet.columns:
        flags = sheet.cells[sheet.columns["censored"]].iloc[animals.index].to_numpy()
        copies = copies.mask(np.isin(flags, ["-1", "1"]), -copies.abs())
    if copies.abs().sum() > MAX_ROWS:
        raise PakakeError(f"{sheet.place}: frequencies add to over the limit of {MAX_ROWS:,}.")
    animals = ledger.remove(animals, ~seen.any(axis=1) | (copies == 0), "filtered", "never seen")
    copies = copies[animals.index]
    rows = animals.index.repeat(copies.abs())
    animals = animals.loc[rows].assign(removed=(copies < 0).loc[rows], record=rows)
    animals = animals.reset_index(drop=True)
    if "animal_id" in sheet.columns:
        copy = animals.groupby("source").cumcount() + 1
        several = animals["source"].duplicated(keep=False)
        animals.loc[several, "animal_id"] += " #" + copy[several].astype(str)
    else:
        serial = animals.groupby("source").cumcount() + 1
        animals["animal_id"] = (animals["source"] + 1).astype(str) + "." + serial.astype(str)

    animal, occasion = np.nonzero(seen.loc[rows].to_numpy())
    text = pd.Series(cells.loc[rows].to_numpy()[animal, occasion])
    records = animals.iloc[animal].reset_index(drop=True)
    records["season"] = cells.columns.to_numpy()[occasion].astype(float)
    statuses = {cell: values.statuses(code.status or "") for cell, code in meanings.items()}
    records["status"] = text.map(statuses).astype("str")
    records["dead"] = text.map({cell: code.dead for cell, code in meanings.items()}).astype(float)
    # A tags column in such a table is the count at release.
    first = records["season"] == records.groupby(animal)["season"].transform("min")
    counted = text.map({cell: code.tags for cell, code in meanings.items()}).astype(float)
    records["tags"] = counted.fillna(records["tags"].where(first))
    if any(code.site for code in meanings.values()):  # a site column is then of the release alone
        coded = text.map({cell: code.site for cell, code in meanings.items()}).astype("str")
        records["site"] = coded.fillna(records["site"].where(first))
    return records, sorted(cells.columns)[: -1 if settings.live_dead else None]


def _look_like_live_dead_pairs(cells: pd.DataFrame) -> bool:
    second = cells.iloc[:, 1::2]
    if cells.shape[1] % 2 or cells.shape[1] < 4 or not second.isin(["0", "1"]).all(axis=None):
        return False
    seen = (cells != "0").to_numpy()
    seen = seen[seen.any(axis=1)]
    later = seen[:, ::-1].cumsum(axis=1)[:, ::-1] - seen
    starts_odd, ends = not (seen.argmax(axis=1) % 2).any(), seen[:, 1:-1:2]
    return bool(starts_odd and ends.any() and not later[:, 1:-1:2][ends].any())


def _from_live_dead_pairs(
    cells: pd.DataFrame, sheet: Sheet, sources: pd.Series, ledger: Ledger
) -> pd.DataFrame:
    """A death is found after its occasion, so it counts as of the next. One is added at the end."""
    if cells.shape[1] % 2:
        raise PakakeError(
            f"{sheet.place} has an odd number of occasions, so they are not pairs. Remove "
            "data.occasions.live_dead."
        )
    seasons = cells.columns[: cells.shape[1] // 2]
    live, dead = (cells.iloc[:, start::2].set_axis(seasons, axis=1) for start in (0, 1))
    for text in pd.unique(dead.to_numpy().ravel()):
        if text not in ("0", "1") and not values.is_missing(text):
            raise PakakeError(
                f"{ledger.where(sources[(dead == text).any(axis=1)].iloc[0])}: a pair has '{text}' "
                "where 1 would mean that she was found dead. Make it 0 or 1."
            )
    live, dead = (
        part.reindex(columns=[*seasons, seasons[-1] + 1], fill_value="0") for part in (live, dead)
    )
    died = (dead == "1").shift(1, axis=1, fill_value=False)
    if len(revived := sources[(died & ~live.map(_is_unseen)).any(axis=1)]):
        where = ledger.where(revived.iloc[0])
        raise PakakeError(f"{where}: she is seen alive after her death. Correct one.")
    return live.mask(died, "dead")


def _split_strings(animals: pd.DataFrame, ledger: Ledger, first_season: int | None) -> pd.DataFrame:
    strings = [text.lstrip("'") for text in animals["ch"].fillna("")]
    entries = [re.split(r"\s*[,; ]\s*", t) if re.search("[,; ]", t) else list(t) for t in strings]
    lengths = np.array([len(entry) for entry in entries])
    if lengths.max(initial=0) > MAX_SEASONS:
        where = ledger.where(animals["source"].iloc[lengths.argmax()])
        raise PakakeError(f"{where}: this history is over the limit of {MAX_SEASONS} seasons.")
    if (too_short := lengths < lengths.max(initial=0)).any():
        short = too_short.argmax()
        raise PakakeError(
            f"{ledger.where(animals['source'].iloc[short])}: the history '{strings[short]}' has "
            f"{lengths[short]} occasions, and others have {lengths.max()}. If Excel has dropped "
            "leading zeros, restore the column as text."
        )
    cells = pd.DataFrame(entries, index=animals.index, dtype="str")
    cells.columns = cells.columns + (1 if first_season is None else first_season)
    return cells


def _meanings(
    cells: pd.DataFrame, animals: pd.DataFrame, settings: Occasions, ledger: Ledger
) -> dict[str, OccasionCode]:
    """An exact code wins, then one that differs in case, then the first pattern that matches."""
    codes = settings.codes or _PLAIN_CODES
    folded = {values.fold(text): code for text, code in codes.items()}
    meanings = {}
    for text in pd.unique(cells.to_numpy().ravel()):
        simple = values.fold(text)
        unseen = _PLAIN_CODES["0"] if _is_unseen(text) else None
        candidates = [codes.get(text), folded.get(simple), unseen]
        # '?' is a wildcard, but as a code for not seen it must not swallow every unknown letter.
        patterns = {key: code for key, code in folded.items() if code.seen or key != "?"}
        candidates += [code for key, code in patterns.items() if fnmatch.fnmatchcase(simple, key)]
        candidates.append(codes.get(_AS_DIGITS.get(simple, "")))
        meaning = next(filter(None, candidates), None)
        if meaning is None:
            source = animals["source"][(cells == text).any(axis=1)].iloc[0]
            raise PakakeError(
                f"{ledger.where(source)}: the code '{text}' has no meaning. Add it to "
                f"data.occasions.codes, which has {listing(codes)}."
            )
        meanings[text] = meaning
    return meanings


def _is_unseen(text: str) -> bool:
    return values.is_missing(text) or values.fold(text) == "0"
