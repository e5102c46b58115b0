"""Read the versions that former releases stored."""

import re
from typing import Any

import pandas as pd


def migrated(stored: dict[str, Any], rows: pd.DataFrame) -> dict[str, Any]:
    """The fields of a `Version`, from those that any release stored and from its rows."""
    # They stored the file and row of each season's effort, which are no part of a record.
    fields = stored | {"rows": rows.drop(columns="where", errors="ignore")}
    # And they gave the leading model's estimates, with its name after each.
    names = {name: re.fullmatch(r"(.*) \((\S+/\S+)\)", name) for name in stored["estimates"]}
    if stored.get("models") is not None or not all(names.values()):
        return fields
    estimates = {match[1]: stored["estimates"][name] for name, match in names.items() if match}
    models = list({match[2] for match in names.values() if match})
    medians = {fit: {name: row["q50"] for name, row in estimates.items()} for fit in models}
    fields |= {"estimates": estimates, "models": models, "medians": medians}
    return fields | {"of_leading_model": True}
