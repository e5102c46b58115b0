"""What the data check shows of the export itself, for her to hold against what she knows."""

from typing import Any

import numpy as np

from pakake.cleaning._suspicions import by_day_of_year
from pakake.cleaning.clean import Cleaned
from pakake.reading.export import Export

_MOST_ROWS, _MOST_CELLS = 14, 40


def evidence(export: Export, cleaned: Cleaned) -> dict[str, Any]:
    dated = {name: table["date"] for name, table in export.tables.items() if "date" in table}
    return {
        "by_day_of_year": {name: by_day_of_year(days).tolist() for name, days in dated.items()},
        "examples": {id_: _raw_rows(export, cleaned, id_) for id_ in _examples(cleaned)},
    }


def _examples(cleaned: Cleaned) -> list[str]:
    """Of those with few enough rows to show: the most often resighted, one who was marked again
    or found dead, and one with the fewest rows."""
    records, register = cleaned.records, cleaned.animals.set_index("animal_id")
    rows = cleaned.sources.drop_duplicates()["animal_id"].value_counts()
    seen = (records["days_seen"] > 0).groupby(records["animal_id"]).sum()
    short = seen[rows.reindex(seen.index) <= _MOST_ROWS]
    ids = (short if len(short) else seen).sort_values(ascending=False, kind="stable").index
    eventful = register[["retagged_season", "season_found_dead"]].notna().any(axis=1)[ids]
    return list(dict.fromkeys([ids[0], *ids[1:][eventful.to_numpy()[1:]][:1], ids[-1]]))


def _raw_rows(export: Export, cleaned: Cleaned, animal: str) -> list[list[str]]:
    """Where each of her rows is, and its cells under their headings."""
    rows = []
    for source in np.unique(cleaned.sources["source"][cleaned.sources["animal_id"] == animal]):
        start, sheet = next(one for one in reversed(export.sheets) if one[0] <= source)
        own = sheet.cells[sheet.cells.index == sheet.cells.index.unique()[source - start]]
        cells = [f"{h}: {c}" for h, c in zip(sheet.header, own.iloc[0], strict=True) if h and c]
        rows.append([export.ledger.where(source), "; ".join(cells[:_MOST_CELLS])])
        if len(rows) == _MOST_ROWS:
            break
    return rows
