"""Cells of a capture history that hold no value, such as NA. They need not mean 'not seen'."""

import json
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from pakake.config.data import Occasions
from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.reading._tables.spellings import UNKNOWN, is_missing, is_spreadsheet_error
from pakake.reading.values import fold


class NotSearched(NamedTuple):
    """The cells that excuse an animal from a season."""

    seasons: pd.Series  # for each row that has any, as text
    texts: list[str]  # of those cells
    warnings: list[str]  # of each word whose meaning no setting gives


def refuse_errors(
    cells: pd.DataFrame, settings: Occasions, sources: pd.Series, ledger: Ledger
) -> None:
    """Raise PakakeError at a spreadsheet's error, unless it is a lookup's way to say 'not seen'."""
    texts = pd.unique(cells.to_numpy().ravel())
    for text in filter(is_spreadsheet_error, _without_codes(texts, settings)):
        if not is_missing(text) or {"", "0"} & set(texts):
            row, season = (cells == text).stack().idxmax()
            raise PakakeError(
                f"{ledger.where(sources[row])}, occasion '{season}': the spreadsheet could not "
                f"work out this cell, and has {text}. That does not say whether she was seen. Mend "
                f"the formula in each such cell ({(cells == text).sum(axis=None):,} in all) and "
                "save again from the spreadsheet, or give it a meaning in data.occasions.codes."
            )


def not_searched(
    cells: pd.DataFrame, seen: pd.DataFrame, settings: Occasions, sources: pd.Series, ledger: Ledger
) -> NotSearched:
    """Where an animal was not searched for, after her first sighting.

    In MARK a dot is 'not looked for'. A table that has no other way to say 'not seen' must be
    using its dots, or its NA, for that.
    """
    texts = set(pd.unique(cells.to_numpy()[~seen.to_numpy()]))
    words = sorted(text for text in _without_codes(texts, settings) if text and is_missing(text))
    has_a_code = bool(texts - {*words, ""})
    released = seen.sort_index(axis=1).cummax(axis=1)
    excusing, warnings = [], []
    for word in words:
        after_release = (cells == word) & released
        is_unsure = fold(word) in UNKNOWN or is_spreadsheet_error(word)
        is_excused = has_a_code or (is_unsure and len(texts) > 1)
        if is_excused:
            excusing.append(word)
        if word != "." and (is_excused or is_unsure) and after_release.any(axis=None):
            warnings.append(
                f"{after_release.sum(axis=None):,} cells of the histories, the first at "
                f"{ledger.where(sources[after_release.any(axis=1)].iloc[0])}, have '{word}', which "
                f"is read as {'not searched for' if is_excused else 'not seen'}. If it means not "
                f"seen, add {json.dumps(word, ensure_ascii=False)}: {{seen: false}} to "
                "data.occasions.codes; if not searched for, give it {searched: false}."
            )
    for text, code in (settings.codes or {}).items():
        if not code.searched:
            excusing += [one for one in texts if fold(one) == fold(text)]
    stacked = (cells.isin(excusing) & released).stack()
    seasons = stacked[stacked].index.to_frame(name=["row", "season"]).astype({"season": "str"})
    by_row = seasons.reset_index(drop=True).groupby("row")["season"].agg(" ".join)
    return NotSearched(by_row, excusing, warnings)


def _without_codes(texts: Iterable[str], settings: Occasions) -> list[str]:
    coded = set(map(fold, settings.codes or ()))
    return [text for text in texts if fold(text) not in coded]
