"""Decide which animal each record is about, from its id or its marks."""

from typing import Any

import numpy as np
import pandas as pd

from pakake._texts import among
from pakake.cleaning._study.identities import lost_zeros, match_ids
from pakake.ledger import Ledger
from pakake.reading.values import PRESENT, UNKNOWN_BIRTH

_DAYS_A_YEAR = 365.25
_BY_RANK = ("brand", "chip", "tag_number")
_TAG_LOOK = ("tag_colour", "tag_shape")
LOST_ZEROS = "an id that Excel may have stripped of leading zeros; restore it as text"
_AMBIGUOUS = "ambiguous: more than one living animal has this mark; add colour, shape or id"
_UNKNOWN = "unknown animal: no tagging has this id or mark; correct it, or add the tagging"
_NO_IDENTITY = "no id and no mark; fill one in"


def name_tagged_animals(
    taggings: pd.DataFrame, ledger: Ledger, deaths: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Give an id to taggings that have none.

    Rows are one animal if they share a chip, or a brand or tag as well as a birth season, and none
    of the `deaths` with that mark lies between them.
    """
    nameless = taggings["animal_id"].isna()
    if not nameless.any():
        return taggings
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    taggings = _without_placeholders(taggings, ledger)
    marks = _numbered(taggings)
    stated = taggings["birth_season"].replace(UNKNOWN_BIRTH, np.nan)
    cohort = " (" + stated.fillna(taggings["season"]).astype(int).astype(str) + ")"
    labels = pd.DataFrame(
        {
            "brand": "brand " + marks["brand"] + cohort,
            "chip": "chip " + marks["chip"],
            "tag_number": _tag_label(marks) + cohort,
            "other": _tag_label(marks.assign(tag_number=marks["other_tag_number"])) + cohort,
        }
    )
    for kind in _BY_RANK if deaths is not None and len(deaths) else ():
        labels[kind] += _times_reused(labels[kind], kind, taggings, deaths)
    labels = labels.reset_index(drop=True)
    links = labels.stack().dropna()
    rows, keys = links.index.get_level_values(0), pd.factorize(links)[0] + len(labels)
    size = len(labels) + len(links)
    graph = coo_array((np.ones(len(links)), (rows, keys)), shape=(size, size))
    animal = connected_components(graph, directed=False)[1][: len(labels)]
    best = labels["brand"].fillna(labels["chip"]).fillna(labels["tag_number"])
    names = taggings["animal_id"].groupby(animal).transform("min")
    names = names.fillna(best.set_axis(taggings.index).groupby(animal).transform("min"))
    named = taggings.assign(animal_id=taggings["animal_id"].fillna(names))
    return ledger.remove(named, named["animal_id"].isna(), "dropped", _NO_IDENTITY)


def _without_placeholders(taggings: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A chip or brand is no one's number if it goes with more tag numbers in a day than she has
    flippers, or in a season than she could lose."""
    for kind, marked in (("chip", "chipped"), ("brand", "branded")):
        mark, tags = taggings[kind].replace(PRESENT, np.nan), taggings["tag_number"]
        crowded = tags.groupby([mark, taggings["day"]]).transform("nunique") > 2
        crowded |= tags.groupby([mark, taggings["season"]]).transform("nunique") > 4
        shared = mark.isin(mark[crowded].unique())
        reason = f"several animals have this {kind}; read as {marked}, with no number"
        ledger.correct(taggings, shared, reason, kind, setting=f"data.codes.{kind}")
        taggings = taggings.assign(**{kind: taggings[kind].mask(shared, PRESENT)})
    return taggings


def _times_reused(label: pd.Series, kind: str, taggings: pd.DataFrame, deaths: Any) -> pd.Series:
    """' #2' for a mark that is put on again after its first carrier was found dead, and so on."""
    repeated = taggings[label.duplicated(keep=False) & label.notna()]
    keys = [kind, *_TAG_LOOK] if kind == "tag_number" else [kind]
    until = repeated["day"]
    carried = _numbered(repeated).assign(
        animal_id=repeated.index, since=until.groupby(label).transform("min"), until=until
    )
    pairs = _carriers(_numbered(deaths)[keys].dropna(subset=kind), carried, kind)
    pairs["day"] = deaths["day"].loc[pairs["record"]].to_numpy()
    between = pairs[(pairs["since"] <= pairs["day"]) & (pairs["day"] < pairs["until"])]
    earlier = between.groupby("animal_id")["day"].nunique()
    return (" #" + (earlier + 1).astype("str")).reindex(label.index, fill_value="")


def identify(
    sightings: pd.DataFrame, taggings: pd.DataFrame, max_age: int, ledger: Ledger
) -> pd.DataFrame:
    """Sightings under the ids of the taggings. The rest go to the ledger."""
    given = sightings["animal_id"]
    known = taggings["animal_id"]
    named = sightings.assign(animal_id=match_ids(given, known), shown=given, problem=_UNKNOWN)
    named.loc[lost_zeros(given, known), "problem"] = LOST_ZEROS
    _note_marks_of_others(named, taggings, ledger)
    if given.isna().any():
        by_mark = pd.DataFrame()
        for _ in range(3):  # each pass places more deaths, which frees their numbers
            deaths = named[named["dead"] == 1].groupby("animal_id")["day"].min()
            if not by_mark.empty and deaths.empty:
                break
            by_mark = _match_marks(sightings[given.isna()], taggings, deaths, max_age)
            named.loc[by_mark.index, by_mark.columns] = by_mark
    return ledger.remove(named, named["animal_id"].isna(), "dropped", named["problem"], "shown")


def _note_marks_of_others(sightings: pd.DataFrame, taggings: pd.DataFrame, ledger: Ledger) -> None:
    """The id stands, but a mark that is another animal's and not hers is a fault."""
    marked = sightings[sightings["animal_id"].notna() & sightings[[*_BY_RANK]].notna().any(axis=1)]
    seen, carried = _numbered(marked), _carried(taggings)
    for kind in _BY_RANK if len(marked) else ():
        given = carried.dropna(subset=kind)
        hers = pd.MultiIndex.from_arrays([marked["animal_id"], seen[kind]]).isin(
            pd.MultiIndex.from_frame(given[["animal_id", kind]])
        )
        wrong = ~hers & among(seen[kind], given[kind])
        wrong &= among(marked["animal_id"], given["animal_id"])
        reason = f"this {kind} is another animal's; the id stands, so correct one of them"
        ledger.correct(marked, wrong, reason, kind, faulty=True)


def _carried(taggings: pd.DataFrame) -> pd.DataFrame:
    """A row for each tagging's marks, and another for a second tag's number."""
    marks = _numbered(taggings).assign(animal_id=taggings["animal_id"])
    second = marks.dropna(subset="other_tag_number")
    return pd.concat([marks, second.assign(tag_number=second["other_tag_number"])])


def _numbered(records: pd.DataFrame) -> pd.DataFrame:
    marks = records.reindex(columns=[*_BY_RANK, *_TAG_LOOK, "other_tag_number"])
    marks = marks.replace(PRESENT, np.nan).astype("str")
    numbers = {name: marks[name].str.upper() for name in ("tag_number", "other_tag_number")}
    return marks.assign(**numbers)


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
    until = np.fmin(oldest, taggings["animal_id"].map(deaths).astype(float))
    carried = _carried(taggings).join(pd.DataFrame({"since": taggings["day"], "until": until}))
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
        stripped = lost_zeros(seen[kind], carried[kind].dropna())
        stripped &= ~among(seen[kind], carried[kind])
        result.loc[undecided & stripped, "problem"] = LOST_ZEROS
    second = sightings[seen["other_tag_number"].notna()]
    if len(second):
        second = second.assign(tag_number=second["other_tag_number"], other_tag_number=None)
        theirs = _match_marks(second, taggings, deaths, max_age)["animal_id"].reindex(result.index)
        differ = theirs.notna() & result["animal_id"].notna() & (theirs != result["animal_id"])
        result["animal_id"] = result["animal_id"].fillna(theirs).mask(differ)
        result.loc[differ, "problem"] = "her two tag numbers are of different animals; correct one"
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
