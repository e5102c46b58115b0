"""What an export keeps so that cleaning can warn of a misreading.

`Export` is released, so a plain attribute of it would be promised to users. Only this module uses
its private ones.
"""

import json
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

if TYPE_CHECKING:
    from pakake.reading.export import Export


class UnreadColumn(NamedTuple):
    """A column that is not one of pakake's, and has few enough values to be a kind of state."""

    table: str
    place: str
    heading: str
    texts: pd.Series  # by source, folded; without the blank ones


def unread_columns(export: "Export") -> list[UnreadColumn]:
    """The export's own list of them, which reading adds to."""
    return export._unread


def confirmed_keys(export: "Export") -> tuple[str, ...]:
    """The doubts that the user has settled, as the setting data.confirmed lists them."""
    return export._confirmed


def confirm(export: "Export", keys: tuple[str, ...]) -> None:
    """Set the export's `confirmed_keys`."""
    export._confirmed = keys


def warn_of_doubt(export: "Export", warning: str, key: str | None) -> None:
    """Warn, unless the user has confirmed `key`. Without one, only a setting settles it."""
    if key is None:
        export.warnings.append(warning)
    elif key not in confirmed_keys(export):
        quoted = json.dumps(key, ensure_ascii=False)
        export.warnings.append(f"{warning} If it is read rightly, add {quoted} to data.confirmed.")
