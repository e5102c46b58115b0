"""A table with a row for each animal, as in a relational database."""

import pandas as pd

from pakake.ledger import Ledger
from pakake.reading import values


def fill_from_animals(markings: pd.DataFrame, animals: pd.DataFrame, ledger: Ledger) -> None:
    """Fill in, from a table of animals, each sex and birth season that `markings` leave blank."""
    rows = animals.dropna(subset="animal_id")
    by_case = markings["animal_id"].str.casefold().nunique() < markings["animal_id"].nunique()
    theirs, ours = (
        t["animal_id"] if by_case else t["animal_id"].str.casefold() for t in (rows, markings)
    )
    if "said_pup" in rows:
        said = ours.map(rows["said_pup"].groupby(theirs).first())
        markings["said_pup"] = markings["said_pup"].fillna(said) if "said_pup" in markings else said
    for name in ("sex", "birth_season"):
        stated = rows[name].groupby(theirs).first().dropna()
        if stated.empty:
            continue
        blank = markings[name].isna() | (markings[name] == values.UNKNOWN_BIRTH)
        standing = markings[name][~blank].groupby(ours).first().combine_first(stated)
        differs = rows[name].notna() & (rows[name] != theirs.map(standing))
        reason = f"{name} differs from that of her marking or an earlier row, which stands"
        ledger.correct(rows, differs, reason, name, faulty=True)
        given = ours.map(standing.reindex(stated.index))
        markings[name] = markings[name].mask(blank & given.notna(), given)
