"""The first page's key answers, straight from a posterior's draws."""

import numpy as np
import xarray as xr

from pakake.config._declarations.informing import prime_age
from pakake.study import Study
from pakake.tag_resight._posterior import by_state, overall
from pakake.tag_resight._posterior.life_cycles import LifeCycles
from pakake.tag_resight.variant import Variant

GROWTH = "growth_rate"
# By rate, for non-breeders and breeders.
NAMES = {
    "survival": ("non_breeder_survival", "breeder_survival"),
    "breeding": ("non_breeder_breeds", "breeder_breeds"),
}
WITHOUT_BREEDING = "adult_survival"


def key_answers(
    variant: Variant, study: Study, posterior: xr.Dataset, female_share: float, max_age: int | None
) -> dict[str, np.ndarray]:
    """By draw, for the whole study. They are named as in answers.json."""
    means = {
        rate: by_state.mean_by_state(posterior, rate)
        for rate in by_state.RATES
        if f"typical_{rate}" in posterior
    }
    answers = {}
    if variant.growth_ages:
        answers[GROWTH] = LifeCycles(variant, posterior, female_share, max_age).growth_rate(means)
    for rate in (rate for rate in NAMES if rate in means):
        adults = by_state.among_the_living(posterior, rate, means[rate])
        adults = adults.isel(age=prime_age(variant.model, study) * variant.ages)
        names = NAMES[rate] if variant.breeding else (WITHOUT_BREEDING,)
        answers |= {name: adults.isel(bred=bred) for bred, name in enumerate(names)}
    if (share := overall.shares(posterior)) is not None:
        answers = {name: overall.mean_by_share(draws, share) for name, draws in answers.items()}
    return {name: draws.data.ravel() for name, draws in answers.items() if draws.notnull().any()}
