"""The m-array: each occasion's releases, by when they were next seen."""

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake._fit_tests import EVERYONE, sightings_by_group

RELEASED, NEVER = "released", "never_seen_again"


def m_array(tables: Tables) -> pd.DataFrame:
    """A row for each group and season of release, and with several groups the sums over them.

    Each later season heads a column. An animal that is seen is released again, at any age.
    """
    parts = []
    for group, (seen, released, _, seasons) in sightings_by_group(tables):
        counts = np.zeros((len(seasons), len(seasons) + 1), int)
        for now in range(len(seasons)):
            later = seen[released[:, now], now + 1 :]
            wait = np.column_stack([later, np.ones(len(later), bool)]).argmax(axis=1)
            counts[now, now + 1 :] = np.bincount(wait, minlength=len(seasons) - now)
        keys = pd.DataFrame({"group": group, "season": seasons, RELEASED: counts.sum(axis=1)})
        parts.append(
            keys.join(pd.DataFrame(counts[:, 1:], columns=[*map(str, seasons[1:]), NEVER]))
        )
    table = pd.concat(parts)
    table = table[table["season"].isin(table["season"][table[RELEASED] > 0])]
    if len(parts) > 1:
        sums = table.drop(columns="group").groupby("season", as_index=False).sum()
        table = pd.concat([table, sums.assign(group=EVERYONE)])
    return table.reset_index(drop=True)
