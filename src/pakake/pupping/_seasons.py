"""Which seasons have enough behaviour comments to be used."""

import pandas as pd

from pakake._declaring import Tables
from pakake.config.reports import Coding
from pakake.errors import PakakeError

_NEXT_TO_NONE = 0.1  # of the share in the best season
_FEWEST_SIGHTINGS, _FEWEST_EXPECTED = 30, 10


def commented_seasons(
    tables: Tables, coding: Coding, codes: pd.Series, adult_age: int
) -> pd.DataFrame:
    """By season: sightings, comments, adults' signs of a pup, and whether it is `used`."""
    sightings = tables.cleaned("sightings")
    birth_seasons = tables.cleaned("animals").set_index("animal_id")["birth_season"]
    born = sightings["animal_id"].map(birth_seasons)
    adult = ~(sightings["season"] - born < adult_age)
    counts = {"sightings": 1, "commented": sightings["comment"].notna(), "adults": adult}
    counts["signs"] = adult & (codes != "other")
    table = pd.DataFrame(counts).groupby(sightings["season"]).sum()

    def expected(count: str, among: str) -> pd.Series:
        shares, large = table[count] / table[among], table[among] >= _FEWEST_SIGHTINGS
        return table[among] * (shares[large] if large.any() else shares).max()

    signs = expected("signs", "adults")
    used = table["commented"] > _NEXT_TO_NONE * expected("commented", "sightings")
    used &= ~((signs >= _FEWEST_EXPECTED) & (table["signs"] < _NEXT_TO_NONE * signs))
    if unknown := sorted(set(coding.seasons) - set(tables.study.seasons)):
        raise PakakeError(f"reports.pupping.seasons: {unknown[0]} is not a season of the study.")
    overruled = table.index.isin(coding.seasons)
    chosen = [coding.seasons.get(season, own) for season, own in used.items()]
    return table.assign(used=chosen, overruled=overruled)
