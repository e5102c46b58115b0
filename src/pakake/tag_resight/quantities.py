"""The quantities in a tag-resight model's summary table. docs/reference/outputs.md defines each."""

import xarray as xr
from scipy.special import expit, logit

from pakake.fitting._columns import IDENTIFIED
from pakake.fitting.summary import POOLED
from pakake.tag_resight._parameters.block import TYPICAL
from pakake.tag_resight._posterior import by_state, overall
from pakake.tag_resight._posterior.doubts import RESTING, classes_are_told_apart, share_resting
from pakake.tag_resight._posterior.identified import (
    BY_SEASON,
    OF_MEANS,
    OF_SIGHTING,
    identified,
    mean_over_seasons,
)
from pakake.tag_resight._posterior.keys import (
    DESIGN,
    SEASONAL_SIGHTING,
    with_cells_marked,
    with_plain_keys,
)
from pakake.tag_resight._posterior.life_cycles import RECENT_INTERVALS, LifeCycles, of_females
from pakake.tag_resight.variant import Variant


def quantities(
    variant: Variant, posterior: xr.Dataset, female_share: float, max_age: int | None = None
) -> dict[str, xr.DataArray]:
    """The draws of each, by its name. No female outlives `max_age`."""
    seasonal = {
        rate: by_state.rate_by_state(posterior, rate, compact=True)
        for rate in by_state.RATES
        if f"typical_{rate}" in posterior
    }
    means = {rate: by_state.mean_by_state(posterior, rate) for rate in seasonal}
    of_identified = {r: mean_over_seasons(posterior, r, draws) for r, draws in seasonal.items()}
    named: dict[str, xr.DataArray] = {}
    marks, share = {"sighting": identified(posterior, OF_SIGHTING)}, overall.shares(posterior)
    for rate, draws in seasonal.items():
        named |= by_state.every_table(posterior, rate, rate, draws)
        marks[rate] = identified(posterior, BY_SEASON, rate)
    for rate, draws in means.items():
        named |= by_state.every_table(posterior, rate, f"mean_{rate}", draws)
        named[f"any_season_{rate}"] = named[rate].rename(season=POOLED)
    for rate, draws in of_identified.items():
        named |= by_state.every_table(posterior, rate, f"identified_{rate}", draws)
        marks[f"identified_{rate}"] = identified(posterior, OF_MEANS, rate)
    named |= _named_in(posterior)
    if "presence_memory" in posterior:
        named |= _by_last_season(posterior, named)
    if variant.model.tag_loss:
        named |= _tag_retention(posterior)
    if variant.growth_ages:
        cycles = LifeCycles(variant, posterior, female_share, max_age)
        marks["growth_rate"] = cycles.is_identified(seasonal)
        marks["identified_growth_rate"] = cycles.is_identified(of_identified)
        marks["recent_growth_rate"] = marks["identified_growth_rate"]
        usable = overall.holds_overall(marks["growth_rate"], share)
        recent = usable["season"].data[usable.data][-RECENT_INTERVALS:]
        named |= cycles.growth(seasonal, means, of_identified, recent)
    if share is not None:
        named |= overall.overall(named, share)
        marks |= {
            f"overall_{name}": overall.holds_overall(one, share) for name, one in marks.items()
        }
    for name, draws in named.items():
        if (mark := marks.get(name.partition(" ")[0])) is not None:
            named[name] = draws.assign_coords({IDENTIFIED: _over_other_keys(mark, draws).variable})
    if variant.model.missed_pups:
        adult = variant.model.age_classes[0] + variant.model.pre_breeders
        named[RESTING] = share_resting(of_females(named["mean_breeding"]), adult)
    if variant.model.hidden_classes and not classes_are_told_apart(variant.model, posterior):
        named = {name: draws for name, draws in named.items() if "hidden_class" not in draws.dims}
    if not variant.ages:
        named = {name: draws.drop_vars("age", errors="ignore") for name, draws in named.items()}
    return {name: with_cells_marked(draws) for name, draws in named.items()}


def _named_in(posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    """The posterior's own variables, with plain names for the keys of their cells."""
    own = {str(n): draws for n, draws in posterior.items() if not str(n).startswith(TYPICAL)}
    sighting = by_state.sighting_by_state(posterior)
    own |= by_state.every_table(posterior, "sighting", "sighting", sighting)
    if DESIGN + SEASONAL_SIGHTING in posterior.coords:
        sighting = by_state.sighting_by_state(posterior, SEASONAL_SIGHTING)
        tables = by_state.every_table(posterior, "sighting", "sighting in each season", sighting)
        for name, draws in tables:
            own[name] = draws.drop_vars("sighting_season").assign_coords(season=draws["season"] + 1)
    return {name: with_plain_keys(draws) for name, draws in own.items()}


def _by_last_season(
    posterior: xr.Dataset, named: dict[str, xr.DataArray]
) -> dict[str, xr.DataArray]:
    """The chance of being present, or without zero inflation of being seen."""
    words = ["absent", "present"] if "availability" in posterior else ["unseen", "seen"]
    half = xr.DataArray([-0.5, 0.5], {"last_season": words}) * posterior["presence_memory"]
    if "availability" in posterior:
        return {"availability_after": expit(logit(named["availability"]) + half)}
    sighting = by_state.sighting_by_state(posterior, more=half)
    among_all = by_state.among_the_living(posterior, "sighting", sighting)
    return {"sighting_after": with_plain_keys(among_all)}


def _over_other_keys(mark: xr.DataArray, draws: xr.DataArray) -> xr.DataArray:
    """A table that is not by season is identified if any season is."""
    return mark.any([key for key in mark.dims if key not in draws.dims])


def _tag_retention(posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    changes = [f"tags_{change}" for change in ("1_to_0", "2_to_0", "2_to_1")]
    last, both, first = (posterior[name] for name in changes)
    kept = {"tags_1_to_1": 1 - last, "tags_2_to_2": 1 - both - first}
    # Means over animals that differ would look dependent even if each lost her tags independently.
    last, both, first = (posterior.get(f"typical_{name}", posterior[name]) for name in changes)
    return kept | {
        # Each is zero if every tag is lost independently, at the rate of a lone tag.
        "excess_loss_of_both_tags": both - last**2,
        "excess_loss_of_one_tag": first - 2 * last * (1 - last),
    }
