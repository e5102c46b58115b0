"""The keys and attributes by which a stored posterior labels its draws."""

import xarray as xr

from pakake.config._declarations.rates import FORMULA_RATES
from pakake.fitting._columns import IS_KEY

DESIGN = "design_of_"  # and a rate: a coordinate that the posterior's `effect` multiplies
FIXED = "fixed_"  # and a rate: a coordinate with its value, which is NaN where it is estimated
# In place of a rate in those two: sighting at the end of each interval, if no cell has a season.
SEASONAL_SIGHTING = "sighting_by_season"
OF_FORMULAS = [
    kind + rate for kind in (DESIGN, FIXED) for rate in (*FORMULA_RATES, SEASONAL_SIGHTING)
]
SIZES, RELEASES_BY_SITE = "animals_by_stratum", "releases_by_site"  # attributes
LIFE_CYCLE = "life_cycle"  # an attribute: all that the growth rate needs besides the draws
SITE_KEYS = ("from_site", "to_site", "current_site")
# Each place on one of these dimensions has several keys, which are stored with this prefix.
_CELLS = {
    f"{name}_cell": f"{name}_"
    for name in ("sighting", "effect", "effect_sd", "tag_loss", "recovery")
}


def with_plain_keys(draws: xr.DataArray) -> xr.DataArray:
    """With its keys as the summary names them."""
    names = {"class_difference_rate": "rate"} if "class_difference_rate" in draws.dims else {}
    for cell in _CELLS.keys() & draws.dims:
        along = (str(key) for key, values in draws.coords.items() if values.dims == (cell,))
        names |= {key: key.removeprefix(_CELLS[cell]) for key in along if key != cell}
    return draws.rename(names)


def with_cells_marked(draws: xr.DataArray) -> xr.DataArray:
    """A cell's own label only repeats its keys, so the summary leaves it out. Nor is any of
    `OF_FORMULAS` a key."""
    draws = draws.drop_vars(OF_FORMULAS, errors="ignore")
    cells = _CELLS.keys() & draws.coords.keys()
    return draws.assign_coords({cell: (cell, draws[cell].data, {IS_KEY: False}) for cell in cells})
