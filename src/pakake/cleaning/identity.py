"""Decide which animal each record is about, from its id or its marks."""

import numpy as np
import pandas as pd

from pakake.ledger import Ledger
from pakake.reading.values import PRESENT, UNKNOWN_BIRTH

_DAYS_A_YEAR = 365.25
_BY_RANK = ("brand", "chip", "tag_number")
_TAG_LOOK = ("tag_colour", "tag_shape")
LOST_ZEROS = "an id that Excel may have stripped of leading zeros; restore it as text"
_AMBIGUOUS = "ambiguous: more than one living animal has this mark; add colour, shape or id"
_UNKNOWN = "unknown animal: no tagging has this id or mark; correct it, or add the tagging"
_NO_IDENTITY = "no id and no mark; fill one in"


def name_tagged_animals(taggings: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Give an id to taggings that have none.

    Rows are one animal if they share a chip, or a brand or tag as well as a birth season.
    """
    nameless = taggings["animal_id"].isna()
    if not nameless.any():
        return taggings
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    marks = _numbered(taggings)
    stated = taggings["birth_season"].replace(UNKNOWN_BIRTH, np.nan)
    cohort = " (" + stated.fillna(taggings["season"]).astype(int).astype(str) + ")"
    labels = pd.DataFrame(
        {
            "brand": "brand " + marks["brand"] + cohort,
            "chip": "chip " + marks["chip"],
            "tag": _tag_label(marks) + cohort,
        }
    ).reset_index(drop=True)
    links = labels.stack().dropna()
    rows, keys = links.index.get_level_values(0), pd.factorize(links)[0] + len(labels)
    size = len(labels) + len(links)
    graph = coo_array((np.ones(len(links)), (rows, keys)), shape=(size, size))
    animal = connected_components(graph, directed=False)[1][: len(labels)]
    best = labels["brand"].fillna(labels["chip"]).fillna(labels["tag"]).set_axis(taggings.index)
    names = taggings["animal_id"].groupby(animal).transform("min")
    names = names.fillna(best.groupby(animal).transform("min"))
    named = taggings.assign(animal_id=taggings["animal_id"].fillna(names))
    return ledger.remove(named, named["animal_id"].isna(), "dropped", _NO_IDENTITY)


def identify(
    sightings: pd.DataFrame, taggings: pd.DataFrame, max_age: int, ledger: Ledger
) -> pd.DataFrame:
    """Sightings under the ids of the taggings. The rest go to the ledger."""
    given = sightings["animal_id"]
    known = taggings["animal_id"]
    found = sightings.assign(animal_id=_match_ids(given, known), shown=given, problem=_UNKNOWN)
    found.loc[_lost_zeros(given, known), "problem"] = LOST_ZEROS
    if given.isna().any():
        by_mark = pd.DataFrame()
        for _ in range(3):  # each pass places more deaths, which frees their numbers
            deaths = found[found["dead"] == 1].groupby("animal_id")["day"].min()
            if not by_mark.empty and deaths.empty:
                break
            by_mark = _match_marks(sightings[given.isna()], taggings, deaths, max_age)
            found.loc[by_mark.index, by_mark.columns] = by_mark
    return ledger.remove(found, found["animal_id"].isna(), "dropped", found["problem"], "shown")


def _match_ids(given: pd.Series, known: pd.Series) -> pd.Series:
    """Letter case is ignored, except where the taggings use it to tell animals apart."""
    known = known.drop_duplicates()
    folded = known.set_axis(known.str.casefold())
    folded = folded[~folded.index.duplicated(keep=False)]
    exact = given.isin(known)
    return given.where(exact, given[~exact].str.casefold().map(folded))


def _lost_zeros(given: pd.Series, known: pd.Series) -> pd.Series:
    padded = known[known.str.fullmatch(r"\d+")].str.lstrip("0")
    return given.str.fullmatch(r"\d+") & given.str.lstrip("0").isin(padded)


def _numbered(records: pd.DataFrame) -> pd.DataFrame:
    marks = records[[*_BY_RANK, *_TAG_LOOK]].replace(PRESENT, np.nan).astype("str")
    return marks.assign(tag_number=marks["tag_number"].str.upper())


def _tag_label(marks: pd.DataFrame) -> pd.Series:
    look = (marks["tag_colour"] + " ").fillna("") + (marks["tag_shape"] + " ").fillna("")
    return "tag " + look + marks["tag_number"]


def _match_marks(
    sightings: pd.DataFrame, taggings: pd.DataFrame, deaths: pd.Series, max_age: int
) -> pd.DataFrame:
    """The highest-ranking mark that any animal carries decides."""
    seen = _numbered(sightings)
    birth = taggings["birth_season"].replace(UNKNOWN_BIRTH, np.nan)
    years_left = max_age + 1 - (taggings["season"] - birth).fillna(0)
    oldest = taggings["day"] + years_left * _DAYS_A_YEAR
    carried = _numbered(taggings).assign(
        animal_id=taggings["animal_id"],
        since=taggings["day"],
        until=np.fmin(oldest, taggings["animal_id"].map(deaths).astype(float)),
    )
    shown = ("brand " + seen["brand"]).fillna("chip " + seen["chip"]).fillna(_tag_label(seen))
    result = pd.DataFrame({"shown": shown, "problem": _UNKNOWN})
    result["animal_id"] = pd.Series(np.nan, result.index, dtype="str")
    result.loc[shown.isna(), "problem"] = _NO_IDENTITY
    for kind in _BY_RANK:
        undecided = result["animal_id"].isna() & seen[kind].notna()
        keys = [kind, *_TAG_LOOK] if kind == "tag_number" else [kind]
        pairs = _carriers(seen.loc[undecided, keys], carried.dropna(subset=kind), kind)
        day = sightings["day"].loc[pairs["record"]].to_numpy()
        pairs["living"] = (pairs["since"] <= day) & (day <= pairs["until"])
        # With no living carrier the others stay, so that the date rules name the contradiction.
        pairs = pairs[pairs["living"] | ~pairs.groupby("record")["living"].transform("any")]
        pairs = pairs.drop_duplicates(["record", "animal_id"])
        several = pairs["record"].duplicated(keep=False)
        result.loc[pairs["record"][~several], "animal_id"] = pairs["animal_id"][~several].to_numpy()
        result.loc[pairs["record"][several], "problem"] = _AMBIGUOUS
        stripped = _lost_zeros(seen[kind], carried[kind].dropna()) & ~seen[kind].isin(carried[kind])
        result.loc[undecided & stripped, "problem"] = LOST_ZEROS
    return result


def _carriers(seen: pd.DataFrame, carried: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Each record paired with each tagging that its mark could be. A blank look matches any."""
    keys = list(seen.columns)
    seen = seen.assign(record=seen.index, mark=seen.groupby(keys, dropna=False).ngroup())
    options = seen.drop_duplicates("mark").merge(carried, on=kind, suffixes=("", "_carried"))
    for look in keys[1:]:
        ours, theirs = options[look], options[f"{look}_carried"]
        options = options[ours.isna() | theirs.isna() | (ours == theirs)]
    return seen[["record", "mark"]].merge(options[["mark", "animal_id", "since", "until"]])
