"""The page that compares the current data and results with those of the previous data."""

from typing import Any

import pandas as pd

from pakake.report._tables.grid import Grid
from pakake.report.main.findings import key_rates
from pakake.report.pages.versions import Version, remember
from pakake.report.results import Results
from pakake.report.tag_resight.view import View
from pakake.report.wording import estimate, number, sentence

_MOST_LISTED = 200
_IDENTITY = ["table", "animal_id", "brand", "chip", "tag_number", "date", "season", "age"]


def context(results: Results) -> dict[str, Any]:
    current = Version(
        inputs=results.inputs,
        settings=results.config.model_dump(
            mode="json", include={"study", "breeder_definitions", "models"}
        ),
        fits={fit.name: results.provenance(fit)["keys"][-1] for fit in results.plan.fits},
        seasons=results.study.seasons,
        animals=results.study.animals,
        estimates=_estimates(View(results)),
        rows=results.cleaned("rows"),
        unconverged=[fit.name for fit in results.plan.fits if results.convergence(fit).problems],
        simulated=results.study.simulated,
    )
    previous = remember(current, results.layout.store.folder / "versions")
    if previous is None:
        return {"previous": None, "current": current}
    return {
        "previous": previous,
        "current": current,
        "records": compare_rows(previous.rows, current.rows),
        "most_listed": _MOST_LISTED,
        "estimates_table": _shifts(previous, current),
        "fits_table": _outcomes(previous.fits, current.fits),
    }


def _shifts(previous: Version, current: Version) -> Grid:
    rows = []
    for name in current.estimates | previous.estimates:
        before, after = previous.estimates.get(name), current.estimates.get(name)
        shift = after["q50"] - before["q50"] if before and after else None
        in_sds = shift / before["sd"] if before and before["sd"] and shift is not None else None
        cells = estimate(before, 3), estimate(after, 3), number(shift, 3), number(in_sds, 1)
        rows.append([name, *cells])
    caption = (
        "Medians and 95% intervals. Means are over all seasons, so a new season enters them. A "
        "shift under about 0.1 SD can be sampling noise."
    )
    header = ["Estimate", "Before", "Now", "Shift", "Shift in earlier SDs"]
    return Grid("estimates", caption, header, rows)


def _outcomes(before: dict[str, str], after: dict[str, str]) -> Grid:
    def outcome(name: str) -> str:
        if name not in before or name not in after:
            return "new" if name in after else "no longer fitted"
        return "unchanged" if before[name] == after[name] else "redone"

    caption = "A fit is redone only if its own data or settings changed."
    return Grid("fits", caption, ["Fit", "Outcome"], [[n, outcome(n)] for n in after | before], 9)


def compare_rows(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, Any]:
    """A removed and an added record of the same animal and date are one altered record."""
    both = pd.concat(
        [before.assign(change="removed"), after.assign(change="added")], ignore_index=True
    )
    fields = [name for name in both if name != "change"]
    differing = both.drop_duplicates().drop_duplicates(fields, keep=False)
    text = differing.map(_shown).astype("str")
    if "date" in text:
        text["date"] = (
            pd.to_datetime(differing["date"], unit="D").dt.strftime("%Y-%m-%d").fillna("")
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


def _estimates(view: View) -> dict[str, dict[str, float]]:
    fit = view.lead
    rows = {sentence(f"mean {g.rate} of {g.who}"): row for g, row in key_rates(view, fit)}
    for before, after in ((1, 0), (2, 0), (2, 1)):
        rows[f"Tags {before} to {after}"] = view.results.row(fit, f"tags_{before}_to_{after}")
    rows["Growth rate"] = view._row(fit, "mean_growth_rate")
    return {
        f"{name} ({fit.name})": {key: float(row[key]) for key in ("q2.5", "q50", "q97.5", "sd")}
        for name, row in rows.items()
        if row is not None
    }
