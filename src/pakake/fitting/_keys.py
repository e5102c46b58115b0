"""The key columns of a table of labelled values."""

import pandas as pd
import xarray as xr

from pakake.fitting._columns import IS_KEY

FIRST_KEYS = ["quantity", "season", "age", "bred"]


def key_rows(name: str, values: xr.DataArray) -> pd.DataFrame:
    """A row for each element, in order, with the quantity's name and the element's coordinates."""
    keys = {
        str(key): coordinate.broadcast_like(values).transpose(*values.dims).to_numpy().ravel()
        for key, coordinate in values.coords.items()
        if coordinate.attrs.get(IS_KEY, True)
    }
    return pd.DataFrame({"quantity": name, **keys}, index=range(values.size))


def keys_first(parts: list[pd.DataFrame], last: list[str]) -> pd.DataFrame:
    """These tables as one, with the `last` columns after all of their keys."""
    table = pd.concat(parts, ignore_index=True)
    further = [key for key in table.columns if key not in (*FIRST_KEYS, *last)]
    table = table.reindex(columns=[*FIRST_KEYS, *further, *last])
    return table.astype(dict.fromkeys(FIRST_KEYS[1:], "Int64"))
