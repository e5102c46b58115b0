"""The page that compares the current data and results with those of the previous data."""

from typing import Any

import pandas as pd

from pakake._words.macros import say
from pakake.cleaning.seasons import season_of
from pakake.report._common.grid import Grid
from pakake.report.main._assumptions.leading import answering_for
from pakake.report.pages._shifts import key_estimates, shifts
from pakake.report.pages._stored import OTHER_SETTINGS, are_same_files, read_version
from pakake.report.pages._types import ChangedRecords
from pakake.report.pages.versions import Version, remember
from pakake.report.results import Results
from pakake.report.tag_resight._shared.answering import Answering

_MOST_LISTED = 200
_IDENTITY = ["table", "animal_id", "brand", "chip", "tag_number", "date", "season", "age"]


def context(results: Results) -> dict[str, Any]:
    """The variables of the template. It also stores this version, for the next comparison."""
    answering = answering_for(results)
    view, folder = answering.view, results.layout.store.folder / "versions"
    current = Version(
        inputs=results.inputs,
        settings=results.config.model_dump(
            mode="json", include={"study", "breeder_definitions", "models"}
        ),
        fits={fit.name: results.provenance(fit)["keys"][-1] for fit in results.plan.fits},
        seasons=results.study.seasons,
        animals=results.study.animals,
        estimates=key_estimates(answering),
        rows=results.cleaned("rows"),
        unconverged=[fit.name for fit in results.plan.fits if results.convergence(fit).problems],
        simulated=results.study.simulated,
        models=[fit.name for fit in answering.fits],
        medians={
            fit.name: {
                name: row["q50"] for name, row in key_estimates(Answering(view, fit)).items()
            }
            for fit in dict.fromkeys([*answering.fits, view.lead])
        },
    )
    previous, other = remember(current, folder), None
    stored = read_version(folder / OTHER_SETTINGS)  # which `remember` may just have written
    if stored and are_same_files(stored["inputs"], current.inputs):
        other = Version(**stored)
    variables = {
        "previous": previous,
        "current": current,
        "since_other_settings": other and shifts("settings", other, current, None),
    }
    if previous is None:
        return variables
    records = compare_rows(previous.rows, current.rows)
    records["corrections"] = _corrections(previous, current, results.settings.study.season_start)
    moved = shifts("estimates", previous, current, records)
    return variables | {
        "records": records,
        "causes": moved.causes,
        "most_listed": _MOST_LISTED,
        "estimates_table": moved.grid,
        "fits_table": _outcomes(previous.fits, current.fits),
    }


def _corrections(previous: Version, current: Version, season_start: str) -> int:
    """How many records have changed, apart from those of the seasons that are new."""
    earlier = []
    for rows in (previous.rows, current.rows):
        season = rows["season"] if "season" in rows else pd.Series(float("nan"), rows.index)
        if "date" in rows:
            dated = rows["date"].dropna()
            season = season.fillna(season_of(dated, season_start))
        earlier.append(rows[~(season > previous.seasons[-1]).fillna(False)])
    return compare_rows(*earlier)["total"]


def _outcomes(before: dict[str, str], after: dict[str, str]) -> Grid:
    def outcome(name: str) -> str:
        if name not in before or name not in after:
            return "new" if name in after else "no longer fitted"
        return "unchanged" if before[name] == after[name] else "redone"

    caption = say.changes.fits_table()
    return Grid("fits", caption, ["Fit", "Outcome"], [[n, outcome(n)] for n in after | before], 9)


def compare_rows(before: pd.DataFrame, after: pd.DataFrame) -> ChangedRecords:
    """The records that were added, altered or removed.

    A removed and an added record of the same animal and date are one altered record.
    """
    both = pd.concat(
        [before.assign(change="removed"), after.assign(change="added")], ignore_index=True
    )
    fields = [name for name in both if name != "change"]
    differing = both.drop_duplicates().drop_duplicates(fields, keep=False)
    text = differing.map(_shown).astype("str")
    if "date" in text:
        text["date"] = (
            pd.to_datetime(differing["date"].astype("Int64"), unit="D")
            .dt.strftime("%Y-%m-%d")
            .fillna("")
        )
    keys = [key for key in _IDENTITY if key in text]
    text["copy"] = text.groupby([*keys, "change"]).cumcount()
    altered = text.duplicated([*keys, "copy"], keep=False)
    old = text[altered & (text["change"] == "removed")].set_index([*keys, "copy"], drop=False)
    changes = text[~altered | (text["change"] == "added")]
    changes = changes.assign(change=changes["change"].mask(altered, "altered"))
    order = changes["change"].map(["altered", "removed", "added"].index)
    listed = []
    for _, row in changes.loc[order.sort_values(kind="stable").index[:_MOST_LISTED]].iterrows():
        details = [name for name in fields if name not in keys]
        if row["change"] == "altered":
            was = old.loc[tuple(row[[*keys, "copy"]])]
            parts = [
                f"{n}: {was[n] or 'blank'} → {row[n] or 'blank'}"
                for n in details
                if was[n] != row[n]
            ]
        else:
            parts = [f"{name}: {row[name]}" for name in details if row[name]]
        record = " ".join(filter(None, row[keys[1:]]))
        listed.append([row["change"], row["table"], record, "; ".join(parts)])
    counts = pd.crosstab(changes["table"], changes["change"])
    counts = counts.reindex(columns=["added", "altered", "removed"], fill_value=0)
    rows = [[table, *(f"{n:,}" for n in row)] for table, row in counts.iterrows()]
    return {"counts": rows, "listed": listed, "total": len(changes)}


def _shown(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value).removeprefix("\0")
