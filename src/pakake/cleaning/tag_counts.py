"""Settle how many tags each animal carried in each season."""

import pandas as pd

from pakake.ledger import Ledger


def settle(events: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Replace each recorded count by the season's, and number her sets of tags in `tag_set`.

    Events come in time order. Each also gets the best `mark` that she had by the end of its day.
    """
    animal, day = events["animal"], [events["animal"], events["day"]]
    tag_set = events["retagged"].groupby(animal).cumsum().groupby(day).transform("max")
    mark = events["mark"].where(events["marking"], 0).groupby(animal).cummax()
    events = events.assign(tag_set=tag_set, mark=mark.groupby(day).transform("max"))
    unmarked = (events["tags"] == 0) & (events["mark"] == 0)
    reason = "no tags and no other mark, yet identified; count read as unknown"
    ledger.correct(events, unmarked, reason, "animal_id", setting="data.codes.tags")
    recorded = events["tags"].mask(unmarked)

    highest = recorded.groupby([events["animal"], events["tag_set"], events["season"]])
    backwards = highest.transform("max").iloc[::-1]
    sets = [events["animal"].iloc[::-1], events["tag_set"].iloc[::-1]]
    settled = backwards.groupby(sets).cummax().iloc[::-1]
    reason = "tag count raised to a higher one from that season or later"
    ledger.correct(events, recorded < settled, reason, "tags", setting="data.codes.tags")
    return events.assign(tags=settled)
