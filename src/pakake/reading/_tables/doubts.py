"""What an export keeps so that cleaning can warn of a misreading.

`Export` is released, so a plain attribute of it would be promised to users. Only this module uses
its private ones.
"""

import json
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

if TYPE_CHECKING:
    from pakake.reading.export import Export


class Doubt(NamedTuple):
    """A warning, with the key that confirms the reading; without one, only a setting settles it."""

    text: str
    key: str | None
    heading: str | None = None  # it matters only if this column is read


class UnreadColumn(NamedTuple):
    """A column that is not one of pakake's."""

    table: str
    place: str
    heading: str
    cells: pd.Series  # by source; without the blank ones
    texts: pd.Series | None  # the same, folded, if there are few enough values to be states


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
