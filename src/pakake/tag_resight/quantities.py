"""The quantities in a tag-resight model's summary table. docs/outputs.md defines each."""

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from pakake.fitting.summary import POOLED
from pakake.tag_resight._posterior import overall
from pakake.tag_resight._posterior.doubts import RESTING, share_resting
from pakake.tag_resight._posterior.options import DESIGN, effect_of
from pakake.tag_resight.age_terms import RATES, STATES, class_labels
from pakake.tag_resight.growth import elasticity, growth_rate
from pakake.tag_resight.posterior import seasonal_rate
from pakake.tag_resight.variant import Variant


def quantities(
    variant: Variant, posterior: xr.Dataset, female_share: float, max_age: int | None = None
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
            if name == "sighting" and DESIGN + "sighting" in posterior.coords:
                draws = expit(logit(draws) + effect_of(posterior, "sighting"))
            keys = [key for key in map(str, draws.coords) if not key.endswith("_cell")]
            prefix = f"{name}_" if name in ("sighting", "effect") else ""
            found[str(name)] = draws.rename({key: key.removeprefix(prefix) for key in keys})
    if "presence_memory" in posterior:
        name = "availability" if "availability" in posterior else "sighting"
        words = ["absent", "present"] if name == "availability" else ["unseen", "seen"]
        half = xr.DataArray([-0.5, 0.5], {"last_season": words}) * posterior["presence_memory"]
        found[f"{name}_after"] = expit(logit(found[name]) + half)
    if variant.model.tag_loss:
        found |= _tag_retention(posterior)
    if variant.growth_ages:
        found |= _growth(variant, found, female_share, max_age)
    if (share := overall.shares(posterior)) is not None:
        found |= overall.overall(found, share)
        if variant.growth_ages and max_age:
            survival, breeding = _life_cycle(variant, found, "mean_")
            mixed = overall.growth_if_mixed(survival, breeding, share, female_share, max_age)
            found["mixed_mean_growth_rate"] = mixed
            found["mixed_mean_growth_rate_below_1"] = overall.below_1(mixed)
    if variant.model.missed_pups:
        breeding, adult = _of_females(found["mean_breeding"]), variant.model.age_classes[0]
        found[RESTING] = share_resting(breeding, adult)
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
    variant: Variant, rates: dict[str, xr.DataArray], female_share: float, max_age: int | None
) -> dict[str, xr.DataArray]:
    found = {}
    for name, prefix in (("growth_rate", ""), ("mean_growth_rate", "mean_")):
        survival, breeding = _life_cycle(variant, rates, prefix)
        shape = survival.isel(age=0, bred=0, drop=True)
        if not (prefix or variant.model.year_effects or "effect" in rates):
            survival, breeding = survival.isel(season=[0]), breeding.isel(season=[0])
        growth = growth_rate(survival.data, breeding.data, female_share, max_age)
        found[name] = shape.copy(data=np.broadcast_to(growth, shape.shape))
        found[f"{name}_below_1"] = overall.below_1(found[name])

    member = np.searchsorted(variant.model.age_classes, survival["age"], side="right")
    values = {}
    for index, rate in enumerate(RATES):
        for k, label in enumerate(class_labels(variant.model.age_classes)):
            for bred, state in enumerate(STATES):
                cells = (member == k)[:, None] & (np.arange(2) == bred)
                if (survival, breeding)[index].data[0, 0][..., cells].any():
                    values[f"{rate}, {state}, age {label}"] = elasticity(
                        survival.data, breeding.data, female_share, index, cells, max_age
                    )
    stacked = np.stack(list(values.values()), axis=-1)
    found["elasticity"] = shape.expand_dims(term=list(values), axis=-1).copy(data=stacked)
    return found


def _life_cycle(
    variant: Variant, rates: dict[str, xr.DataArray], prefix: str
) -> list[xr.DataArray]:
    """Females' survival and breeding, up to the oldest age that is followed. Later ages take its
    rates, and not those of a prior."""
    ages = slice(variant.growth_ages)
    return [
        _of_females(rates[prefix + rate]).isel(age=ages).fillna(0).transpose(..., "age", "bred")
        for rate in RATES
    ]


def _of_females(rates: xr.DataArray) -> xr.DataArray:
    return rates.isel(sex=rates["sex"].data != "M") if "sex" in rates.dims else rates
