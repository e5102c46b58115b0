"""Signs that the statuses do not say who bred as the definitions of a breeder take them to."""

from collections.abc import Collection

import pandas as pd
from scipy.special import bdtr

from pakake.cleaning.breeders import has_status
from pakake.reading._tables.doubts import confirmed_keys, warn_of_doubt
from pakake.reading.export import Export
from pakake.reading.values import fold

_WITHOUT_STATUS = "seasons without a status"  # for data.confirmed
_BY_CHANCE = 1e-4  # that a season would have so few statuses, if it were like the others
_NEARLY_NONE = 0.1  # as a share of those expected
_COMMON, _FEWEST_ADULTS = 0.05, 20  # a share of the adults' records, and their number
_RARELY_YOUNG = 0.1  # the share of the young that have a status, over that of the adults


def seasons_without_status(
    export: Export, events: pd.DataFrame, breeding: Collection[str], adult_age: int
) -> list[int]:
    """The seasons in which adult females were seen and next to none was given a status.

    It warns of them, and gives none if the user has confirmed that they are right.
    """
    adults = _adult_females(events, adult_age)
    if not has_status(adults["status"], breeding).any():
        return []
    seen = adults.assign(noted=adults["status"].notna(), age=adults["age"].fillna(-1))
    seen = seen.groupby(["season", "age", "animal_id"], as_index=False)["noted"].any()
    # Where only breeders get a status, the youngest adults seldom have one.
    usual = seen[seen.groupby("season")["noted"].transform("mean") > _NEARLY_NONE]
    by_age = (usual if len(usual) else seen).groupby("age")["noted"].mean()
    # An age that only the doubtful seasons have takes the chance of the nearest that others have.
    seen["chance"] = by_age.reindex(seen["age"], method="nearest").to_numpy()
    counts = seen.groupby("season").agg(
        sum=("noted", "sum"), size=("noted", "size"), chance=("chance", "mean")
    )
    blank = counts["sum"] <= _NEARLY_NONE * counts["chance"] * counts["size"]
    blank &= bdtr(counts["sum"], counts["size"], counts["chance"].clip(upper=0.9)) < _BY_CHANCE
    seasons = [int(season) for season in counts.index[blank]]
    if seasons:
        first = adults["source"][adults["season"].isin(seasons) & adults["status"].isna()].min()
        with_one, in_all = counts.loc[blank, ["sum", "size"]].sum()
        warn_of_doubt(
            export,
            f"In {', '.join(map(str, seasons))}, {in_all:,} adult females were seen, "
            f"and a status was given to {with_one:,}; the first without one is at "
            f"{export.ledger.where(first)}. The models read them as non-breeders, so those seasons "
            "are left out of the averages, and a model without year effects gives too little "
            "breeding. Add their statuses, or end the study before them with study.last_season.",
            _WITHOUT_STATUS,
        )
    return [] if _WITHOUT_STATUS in confirmed_keys(export) else seasons


def doubt_unmentioned_statuses(
    export: Export, events: pd.DataFrame, breeding: Collection[str], adult_age: int
) -> None:
    """Warn of a status that may mean a breeder, though no definition mentions it.

    Non-breeders have such a status too. So one is doubted only if it is common and belongs to
    adults, as breeding does; and then only if non-breeders seem to have another, or if it takes the
    place of the breeders' own in some seasons.
    """
    adults = _adult_females(events, adult_age)
    breeds = has_status(adults["status"], breeding)
    if not breeds.any():  # then breeding is left out, with a note that lists the statuses
        return
    young, common = events[events["age"] < adult_age], max(_COMMON * len(adults), _FEWEST_ADULTS)
    noted = {one for joined in adults["status"].dropna().unique() for one in joined.split("|")}
    for status in sorted(noted - set(map(fold, breeding))):
        has = has_status(adults["status"], [status]) & ~breeds
        of_adults = not has_status(young["status"], [status]).mean() > _RARELY_YOUNG * has.mean()
        by_season = pd.DataFrame({"has": has, "breeds": breeds}).groupby(adults["season"]).sum()
        instead = by_season["has"][by_season["breeds"] <= _COMMON * by_season["has"]].sum()
        if has.sum() >= common and of_adults and max((~has & ~breeds).sum(), instead) >= common:
            warn_of_doubt(
                export,
                f"{has.sum():,} records of adult females have the status '{status}', the first at "
                f"{export.ledger.where(adults['source'][has].min())}. No definition of a breeder "
                f"mentions it, so they are read as non-breeders, and only {breeds.sum():,} as "
                "breeders. If it means a breeder, add it to breeder_definitions.",
                status,
            )


def _adult_females(events: pd.DataFrame, adult_age: int) -> pd.DataFrame:
    return events[events["seen"] & ~(events["age"] < adult_age) & (events["sex"] != "M")]
