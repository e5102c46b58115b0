"""An animal whose ring or tag was replaced has had more than one id."""

from collections.abc import Iterator

import pandas as pd

from pakake.errors import PakakeError
from pakake.ledger import Ledger
from pakake.reading._tables.doubts import Doubt, UnreadColumn
from pakake.reading._tables.ids import IDENTITY
from pakake.reading._tables.numbers import counts_rows

_MOST = 0.8  # of the pairs of ids
_MOST_REPLACED = 0.6  # of the animals


def join(tables: dict[str, pd.DataFrame], ledger: Ledger) -> None:
    """Put all the ids that `former_id` links under the one that was recorded first."""
    stating = [rows for rows in tables.values() if "former_id" in rows]
    stating = [rows[rows["former_id"].notna() & rows["fault"].isna()] for rows in stating]
    if not any(map(len, stating)):
        return
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = pd.concat(stating, ignore_index=True)
    if len(nameless := links["source"][links["animal_id"].isna()]):
        raise PakakeError(
            f"{ledger.where(nameless.iloc[0])} has a former id, but no animal_id. Fill it in, or "
            "map the column of present numbers to animal_id in data.columns."
        )
    reason = "she has had another id; both are read as one animal"
    ledger.correct(links, links["animal_id"] != links["former_id"], reason, "former_id")
    ends = pd.concat([links["animal_id"], links["former_id"]]).str.casefold()
    codes, ids = pd.factorize(ends)
    graph = coo_array(([1] * len(links), codes.reshape(2, -1)), shape=(len(ids), len(ids)))
    animal_of = pd.Series(connected_components(graph, directed=False)[1], ids)
    records = _records(tables, "animal_id").sort_values(["time", "id"])
    first_id = records["id"].groupby(records["id"].str.casefold().map(animal_of)).first()
    for rows in (rows for rows in tables.values() if "animal_id" in rows):
        joined = rows["animal_id"].str.casefold().map(animal_of).map(first_id)
        rows["animal_id"] = joined.fillna(rows["animal_id"]).astype("str")


def doubts(
    tables: dict[str, pd.DataFrame], columns: list[UnreadColumn], ledger: Ledger
) -> Iterator[Doubt]:
    """A doubt of each unread column that names the animal whose records end
    where this one's begin. A mother or a mate is recorded beside her, and so is not such a one."""
    suspects = [column for column in columns if not counts_rows(column.cells)]
    named = ((kind, _records(tables, kind)) for kind in IDENTITY if suspects)
    kind, records = next((pair for pair in named if len(pair[1])), ("", pd.DataFrame()))
    if not kind:
        return
    records["id"] = records["id"].str.casefold()
    spans = records.groupby("id")["time"].agg(["min", "max"])
    for column in suspects:
        if not column.cells.head(200).str.casefold().isin(spans.index).mean() >= 0.5:
            continue
        pairs = records.assign(other=records["source"].map(column.cells.str.casefold()))
        pairs = pairs[pairs["other"].isin(spans.index) & (pairs["other"] != pairs["id"])]
        pairs = pairs.drop_duplicates(["id", "other"]).reset_index(drop=True)
        own, other = (spans.loc[pairs[name]].reset_index() for name in ("id", "other"))
        apart = (other["max"] < own["min"]) | (own["max"] < other["min"])
        apart &= ~pairs["id"].duplicated(keep=False) & ~pairs["other"].duplicated(keep=False)
        if 0 < len(pairs) <= _MOST_REPLACED * len(spans) and apart.mean() >= _MOST:
            also = "" if kind == "animal_id" else ", and the present number to animal_id"
            yield Doubt(
                f"{column.place}: '{column.heading}' is not read, but looks like another id of "
                f"the same animal, as at {ledger.where(pairs['source'][apart].min())}. Each "
                "such animal now counts as two. To join them, map that column to former_id in "
                f"data.columns.{column.table}{also}.",
                column.heading,
            )


def _records(tables: dict[str, pd.DataFrame], kind: str) -> pd.DataFrame:
    """The source, id and time of each record that has this kind of id."""
    parts = [
        rows[["source", kind, time]].set_axis(["source", "id", "time"], axis=1).dropna()
        for rows in tables.values()
        for time in ("date", "season")
        if kind in rows and time in rows
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
