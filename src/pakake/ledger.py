"""The account of what became of every input row.

A row is either used as it stands, or has one ledger line with one of four actions. Records carry
the number of the row they came from in a `source` column; a wide row gives many records.
"""

from typing import Literal

import numpy as np
import pandas as pd

from pakake._sweeps import Sweeps
from pakake.errors import PakakeError

Action = Literal["filtered", "duplicate", "dropped", "corrected"]
COLUMNS = ["file", "row", "action", "reason", "sheet", "value"]
# One bad row in a short file says little about the file. It still counts toward the total.
_FEWEST_ROWS_JUDGED_ALONE = 20


def place(file: str, sheet: str = "", row: int | None = None) -> str:
    """Where something is, as a message says it."""
    parts = [file, f"sheet '{sheet}'" if sheet else "", "" if row is None else f"row {row}"]
    return ", ".join(part for part in parts if part)


class Ledger:
    """Numbers the input rows, and logs each one that cleaning changes or leaves out."""

    def __init__(self) -> None:
        self._parts: list[tuple[str, str]] = []
        self._part_of_row = np.empty(0, dtype=np.int32)
        self._rows = np.empty(0, dtype=np.int64)
        self._entries: list[pd.DataFrame] = []
        self._sweeps = Sweeps()

    def __len__(self) -> int:
        return len(self._rows)

    def register(self, file: str, sheet: str, rows: np.ndarray) -> np.ndarray:
        """Take in a file's rows, numbered as a spreadsheet shows them, and return their sources."""
        start = len(self)
        part = np.full(len(rows), len(self._parts), dtype=np.int32)
        self._parts.append((file, sheet))
        self._part_of_row = np.concatenate([self._part_of_row, part])
        self._rows = np.concatenate([self._rows, rows])
        return np.arange(start, len(self))

    def where(self, source: int) -> str:
        """The file, sheet and row of an input row, as a message says them."""
        file, sheet = self._parts[self._part_of_row[source]]
        return place(file, sheet, int(self._rows[source]))

    def places(self, sources: np.ndarray) -> dict[str, np.ndarray]:
        """The `file`, `sheet` and `row` of each of these input rows."""
        parts = np.array(self._parts, dtype=object).reshape(-1, 2)[self._part_of_row[sources]]
        return {"file": parts[:, 0], "sheet": parts[:, 1], "row": self._rows[sources]}

    def remove(
        self,
        records: pd.DataFrame,
        mask: pd.Series | np.ndarray,
        action: Action,
        reason: str | pd.Series,
        value: str | None = None,
        setting: str = "",
    ) -> pd.DataFrame:
        """Log the masked records, quoting their `value` column, and return the rest.

        Give the `setting` that governs a filter if the user may not have meant it.
        """
        chosen = self._log(records, mask, action, reason, value, faulty=action == "dropped")
        if action == "dropped" or setting:
            self._sweeps.note(records, chosen, reason, action == "dropped", setting)
        return records[~chosen] if chosen.any() else records

    def correct(
        self,
        records: pd.DataFrame,
        mask: pd.Series | np.ndarray,
        reason: str,
        value: str | None = None,
        faulty: bool = False,
        setting: str = "",
    ) -> None:
        """Log records that stay in, changed. Faulty ones count toward the unusable share."""
        chosen = self._log(records, mask, "corrected", reason, value, faulty)
        self._sweeps.note(records, chosen, reason, faulty, setting)

    def _log(
        self,
        records: pd.DataFrame,
        mask: pd.Series | np.ndarray,
        action: Action,
        reason: str | pd.Series,
        value: str | None,
        faulty: bool,
    ) -> np.ndarray:
        if isinstance(mask, pd.Series):
            mask = mask.to_numpy(dtype=bool, na_value=False)
        if mask.any():
            entry = {
                "source": records["source"].to_numpy()[mask],
                "action": action,
                "reason": reason if isinstance(reason, str) else reason[mask].to_numpy(),
                "value": _shown(records[value][mask]) if value else "",
                "faulty": faulty,
            }
            self._entries.append(pd.DataFrame(entry))
        return mask

    def close(self, used: np.ndarray) -> pd.DataFrame:
        """One line for each row that was not used as it stands, given the rows still in use."""
        empty = pd.DataFrame({"source": [0], "action": "", "reason": "", "value": ""}).iloc[:0]
        entries = pd.concat([empty.assign(faulty=False), *self._entries], ignore_index=True)
        in_use = entries["source"].isin(used)
        removed = entries[~in_use & (entries["action"] != "corrected")].drop_duplicates("source")
        changed = entries[in_use & entries["action"].isin(["corrected", "dropped"])]
        lines = pd.concat([removed, _one_line_each(changed)]).sort_values("source")
        if len(removed) + len(pd.unique(used)) != len(self):
            raise AssertionError("an input row is neither used nor in the ledger")
        return lines.assign(**self.places(lines["source"].to_numpy())).reset_index(drop=True)

    def require_usable(self, lines: pd.DataFrame, limit: float) -> None:
        """Stop if too many rows are faulty, in the whole export or in any one file or sheet."""
        counted = np.ones(len(self), dtype=bool)
        counted[lines["source"][lines["action"].isin(["filtered", "duplicate"])]] = False
        faults = lines[lines["faulty"]]
        part_of_fault = self._part_of_row[faults["source"].to_numpy()]
        totals = np.bincount(self._part_of_row[counted], minlength=len(self._parts))
        scopes = [
            (place(*part), faults[part_of_fault == index], totals[index])
            for index, part in enumerate(self._parts)
            if totals[index] >= _FEWEST_ROWS_JUDGED_ALONE
        ]
        for name, faulty, total in [*scopes, ("The export", faults, totals.sum())]:
            if len(faulty) > limit * total:
                raise PakakeError(
                    f"{name}: {len(faulty):,} of {total:,} rows are unusable, above the "
                    f"{100 * limit:g}% that data.max_unusable_share allows. "
                    f"Fix the rows, or raise that share.\n{self.commonest(faulty)}"
                )

    def commonest(self, lines: pd.DataFrame) -> str:
        """The most frequent reasons, each with the first row that it applies to."""
        groups = sorted(lines.groupby("reason"), key=lambda group: -len(group[1]))
        text = []
        for reason, rows in groups[:5]:
            first = rows.iloc[0]
            value = f" ('{first['value']}')" if first["value"] else ""
            text.append(f"  {len(rows):,} x {reason}; first at {self.where(first.source)}{value}")
        return "\n".join(text)


def _shown(values: pd.Series) -> np.ndarray:
    if pd.api.types.is_float_dtype(values):
        values = values.astype("Int64")
    return values.astype("string").fillna("").to_numpy()


def _one_line_each(entries: pd.DataFrame) -> pd.DataFrame:
    entries = entries.drop_duplicates(["source", "reason"]).assign(action="corrected")
    repeated = entries["source"].duplicated(keep=False)
    if not repeated.any():
        return entries
    joined = entries[repeated].groupby("source", as_index=False)
    several = joined.agg({"action": "first", "reason": " | ".join, "value": " | ".join})
    return pd.concat([entries[~repeated], several.assign(faulty=joined["faulty"].any()["faulty"])])
