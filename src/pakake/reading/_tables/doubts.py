"""What an export keeps so that cleaning can warn of a misreading."""

import json
from dataclasses import dataclass, field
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


@dataclass
class Doubts:
    """The columns that were not read, and the readings that the user has confirmed."""

    unread: list[UnreadColumn] = field(default_factory=list)
    confirmed: tuple[str, ...] = ()  # the setting data.confirmed


def doubts_of(export: "Export") -> Doubts:
    """The only way to an export's `Doubts`. A plain attribute of `Export` would be released."""
    return export._doubts


def warn_of_doubt(export: "Export", warning: str, key: str | None) -> None:
    """Warn, unless the user has confirmed `key`. Without one, only a setting settles it."""
    if key is None:
        export.warnings.append(warning)
    elif key not in doubts_of(export).confirmed:
        quoted = json.dumps(key, ensure_ascii=False)
        export.warnings.append(f"{warning} If it is read rightly, add {quoted} to data.confirmed.")
