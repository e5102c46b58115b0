"""Matching ids to known animals, and signs that an id stands for many animals, or for none."""

import pandas as pd

from pakake._texts import among
from pakake.reading._tables.doubts import confirmed_keys, warn_of_doubt
from pakake.reading.export import Export

_MOST_MARKINGS_A_SEASON = 3
_FEWEST_OTHERS, _TIMES_THE_BUSIEST = 20, 5
_MOST_ODD = 3  # ids that are unlike the rest in form; more are a scheme of their own


def doubt_identities(export: Export, events: pd.DataFrame) -> None:
    """Warn of ids that do not behave as one animal, such as 'unmarked', 0 or 999."""
    ids = events["animal_id"]
    rows = events.drop_duplicates(["source", "animal_id"])["animal_id"].value_counts()
    numbered = rows.index.str.contains(r"\d") & ~rows.index.str.fullmatch("0+")
    odd = rows[~numbered] if 0 < (~numbered).sum() <= min(_MOST_ODD, numbered.sum()) else rows[:0]
    signs = dict.fromkeys(odd.index[odd > 1], "is unlike the other ids")

    markings = events[events["marking"]].groupby(["animal_id", "season"])["day"].nunique()
    for animal, _ in markings.index[markings > _MOST_MARKINGS_A_SEASON]:
        signs[animal] = f"is marked on more than {_MOST_MARKINGS_A_SEASON} days of one season"
    if len(rows) > _FEWEST_OTHERS + _MOST_ODD:
        busiest = max(rows.iloc[_MOST_ODD], _FEWEST_OTHERS / _TIMES_THE_BUSIEST)
        crowded = rows.index[rows > _TIMES_THE_BUSIEST * busiest]
        signs |= dict.fromkeys(crowded, "has far more records than any other")

    signs = {animal: sign for animal, sign in signs.items() if animal not in confirmed_keys(export)}
    for animal, sign in sorted(signs.items(), key=lambda pair: -rows[pair[0]])[:5]:
        warn_of_doubt(
            export,
            f"The id '{animal}' {sign}. Its {rows[animal]:,} rows, the first at "
            f"{export.ledger.where(events['source'][ids == animal].min())}, are read as one "
            "animal. If it stands for any animal without an id, list it in data.codes.animal_id: "
            '{"": [...]}.',
            animal,
        )


def match_ids(given: pd.Series, known: pd.Series) -> pd.Series:
    """The known id that each given one stands for, or NaN if there is none.

    Letter case is ignored, except where the known ids use it to tell animals apart.
    """
    known = known.drop_duplicates()
    folded = known.set_axis(known.str.casefold())
    folded = folded[~folded.index.duplicated(keep=False)]
    exact = among(given, known)
    return given.where(exact, given[~exact].str.casefold().map(folded))


def lost_zeros(given: pd.Series, known: pd.Series) -> pd.Series:
    """Whether each given id is a number that equals a known one, leading zeros aside."""
    padded = known[known.str.fullmatch(r"\d+")].str.lstrip("0")
    return given.str.fullmatch(r"\d+") & among(given.str.lstrip("0"), padded)
