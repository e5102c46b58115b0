"""The quantities in a tag-resight model's summary table. docs/outputs.md defines each."""

import numpy as np
import xarray as xr

from pakake.fitting.files import SAMPLE
from pakake.fitting.summary import POOLED
from pakake.tag_resight.age_terms import RATES, STATES, class_labels
from pakake.tag_resight.growth import elasticity, growth_rate
from pakake.tag_resight.posterior import seasonal_rate
from pakake.tag_resight.variant import Variant


def quantities(
    variant: Variant, posterior: xr.Dataset, female_share: float
) -> dict[str, xr.DataArray]:
    seasonal = {
        rate: seasonal_rate(posterior, rate) for rate in RATES if f"typical_{rate}" in posterior
    }
    found = dict(seasonal)
    for rate, draws in seasonal.items():
        found[f"mean_{rate}"] = draws.mean("season", skipna=False)
        found[f"any_season_{rate}"] = draws.rename(season=POOLED)
    for name, draws in posterior.items():
        if not str(name).startswith("typical_"):
            prefixed = [key for key in map(str, draws.coords) if not key.endswith("_cell")]
            found[str(name)] = draws.rename(
                {k: k[9:] for k in prefixed if k.startswith("sighting_")}
            )
    if variant.model.tag_loss:
        found |= _tag_retention(posterior)
    if variant.growth_ages:
        found |= _growth(variant, found, female_share)
    if not variant.ages:
        found = {name: draws.drop_vars("age", errors="ignore") for name, draws in found.items()}
    return found


def _tag_retention(posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    last, both, first = (posterior[f"tags_{change}"] for change in ("1_to_0", "2_to_0", "2_to_1"))
    return {
        "tags_1_to_1": 1 - last,
        "tags_2_to_2": 1 - both - first,
        # Each is zero if every tag is lost independently, at the rate of a lone tag.
        "excess_loss_of_both_tags": both - last**2,
        "excess_loss_of_one_tag": first - 2 * last * (1 - last),
    }


def _growth(
    variant: Variant, rates: dict[str, xr.DataArray], female_share: float
) -> dict[str, xr.DataArray]:
    """Later ages take the rates of the oldest that is followed, not those of a prior."""
    found, ages = {}, slice(variant.growth_ages)
    for name, prefix in (("growth_rate", ""), ("mean_growth_rate", "mean_")):
        survival, breeding = (rates[prefix + rate].isel(age=ages).fillna(0) for rate in RATES)
        shape = survival.isel(age=0, bred=0, drop=True)
        if not prefix and not variant.model.year_effects:
            survival, breeding = survival.isel(season=[0]), breeding.isel(season=[0])
        growth = growth_rate(survival.data, breeding.data, female_share)
        found[name] = shape.copy(data=np.broadcast_to(growth, shape.shape))
        found[f"{name}_below_1"] = (found[name] < 1).astype(float).expand_dims(POOLED)

    member = np.searchsorted(variant.model.age_classes, survival["age"], side="right")
    values = {}
    for index, rate in enumerate(RATES):
        for k, label in enumerate(class_labels(variant.model.age_classes)):
            for bred, state in enumerate(STATES):
                cells = (member == k)[:, None] & (np.arange(2) == bred)
                if (survival, breeding)[index].data[0, 0][cells].any():
                    values[f"{rate}, {state}, age {label}"] = elasticity(
                        survival.data, breeding.data, female_share, index, cells
                    )
    stacked = np.stack(list(values.values()), axis=-1)
    found["elasticity"] = xr.DataArray(stacked, {"term": list(values)}, (*SAMPLE, "term"))
    return found
