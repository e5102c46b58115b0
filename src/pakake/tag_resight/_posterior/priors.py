"""The log prior of survival, breeding, tag loss and the options, for power-scaling.

The priors of sighting cells are left out: there are so many that scaling them together would
move every rate, whatever its own data. Those of year effects are part of the model.
"""

import numpy as np
import xarray as xr
from scipy.special import expit

from pakake.config.models import Beta, Priors
from pakake.fitting._priors import beta, normal
from pakake.tag_resight._process.biology import parameters
from pakake.tag_resight._process.parameters import Vector
from pakake.tag_resight.age_terms import RATES, Term
from pakake.tag_resight.design import Design


def beta_prior(priors: Priors, term: Term) -> Beta | None:
    """Of the rate at a level. None if the prior is the normal one, on the logit scale."""
    if term.kind != "level":
        return None
    breeding_again = RATES[term.rate] == "breeding" and term.bred
    return (priors.breeding_again if breeding_again else None) or (
        (1, 1) if priors.uniform_rates else None
    )


def survival_contrasts(design: Design) -> list[tuple[int, int]]:
    """The places of breeders' and non-breeders' survival at each level, if a prior ties them."""
    levels = {
        (term.name, term.bred): place
        for place, term in enumerate(design.terms)
        if RATES[term.rate] == "survival" and term.kind == "level"
    }
    pairs = [(levels[n, 1], levels[n, 0]) for n, bred in levels if bred and (n, 0) in levels]
    return pairs if design.variant.model.priors.survival_contrast_sd else []


def log_prior(design: Design, posterior: xr.Dataset) -> np.ndarray:
    model, priors = design.variant.model, design.variant.model.priors
    parts = []
    for place, term in enumerate(design.terms):
        values, level = posterior["coefficient"].data[..., place], term.kind == "level"
        if shape := beta_prior(priors, term):
            parts.append(beta(expit(values), *shape))
        elif term.kind != "knot":
            parts.append(normal(values, priors.age_term.mean * level, priors.age_term.sd))
    for breeders, others in survival_contrasts(design):
        gap = (
            posterior["coefficient"].data[..., breeders]
            - posterior["coefficient"].data[..., others]
        )
        parts.append(normal(gap, sd=priors.survival_contrast_sd))
    parts += [
        normal(draws, sd=model.knot_sd_scale)
        for name, draws in posterior.items()
        if str(name).endswith("_knot_sd")
    ]
    vector = Vector(design, list(parameters(design)))
    values = vector.from_posterior(posterior)
    parts.append(normal(values[..., vector.places.get("rate_effect", [])], sd=priors.effect_sd))
    parts += vector.log_prior(values)
    if model.hidden_classes:
        parts.append(beta(posterior["class_share"][..., 0], *priors.class_share))
        parts.append(normal(posterior["class_difference"], sd=priors.class_difference_sd))
    if model.missed_pups:
        parts.append(beta(posterior["pup_recorded_in_a_day"], *priors.pup_recorded))
    return np.sum(parts, axis=0)
