"""Write tables that are safe to open in a spreadsheet."""

from pathlib import Path

import pandas as pd

_FORMULA_START = r"^(\s*[=+\-@\t\r])"


def write_csv(table: pd.DataFrame, path: Path, simulated: bool = False) -> None:
    """Write a CSV in which text stays text: a leading apostrophe disarms would-be formulas."""
    safe = table.assign(data="simulated") if simulated else table.copy()
    plain = True
    for name, column in safe.items():
        if not pd.api.types.is_numeric_dtype(column):
            text = column.astype("string")
            safe[name] = text.str.replace(_FORMULA_START, r"'\1", regex=True)
            plain = plain and not text.str.contains(r"[^\x00-\x7f]").any()
    path.parent.mkdir(parents=True, exist_ok=True)
    # Excel shows macrons correctly only after a byte-order mark.
    encoding = "utf-8" if plain else "utf-8-sig"
    safe.to_csv(path, index=False, float_format="%.8g", encoding=encoding, lineterminator="\n")


def data_label(simulated: bool) -> str:
    """What a stored result says of the data that it came from."""
    return "simulated" if simulated else "supplied by the user"
