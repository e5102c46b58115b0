"""Kinds of parameter, and the vector of all of them that the rates are linear in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from pakake.config.models import Beta
from pakake.engines.draws import Draws
from pakake.fitting._priors import beta, normal
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import Design


@dataclass(frozen=True)
class Parameter:
    name: str
    prior: Any
    start: tuple[float, float] = (0, 0.3)  # a guess at its posterior mean and SD, as it is sampled
    dimension: str | None = None  # if it has a value for each of its `labels`
    labels: Sequence[Any] = (None,)
    reported: bool = True  # under its own name, in the posterior and the summary
    demographic: bool = False  # whether its prior counts toward the rates' prior sensitivity


@dataclass(frozen=True)
class Probability(Parameter):
    """It has a Beta(a, b) prior, and is sampled as a logit."""

    prior: Beta


@dataclass(frozen=True)
class Coefficient(Parameter):
    """It has a normal prior with mean 0 and this SD, and adds to a logit."""

    prior: float


def releases_may_hide_pups(design: Design) -> bool:
    """Whether any adult female is released without a recorded pup, in a model that misses some."""
    found = design.encounters
    adult = design.may_be_released_with_pup(found.at_release(found.age)) & found.females
    return bool(design.variant.model.missed_pups and (adult & _start_without_a_pup(design)).any())


def releases_may_be_pre_breeders(design: Design) -> bool:
    """Whether any female is released without a pup at an age when she could have had one before."""
    model, found = design.variant.model, design.encounters
    older = (found.at_release(found.age) > model.age_classes[0]) & found.females
    return bool(model.pre_breeders and (older & _start_without_a_pup(design)).any())


def destinations(site: int, design: Design) -> list[int]:
    """In the order in which the parameters of movement choose among them."""
    return sorted(range(len(design.sites)), key=lambda other: other != site)


def _start_without_a_pup(design: Design) -> np.ndarray:
    found = design.encounters
    afresh = True if found.joined is None else found.joined == 0
    return (found.at_release(found.bred) == 0) & (found.last > found.first) & afresh


class Vector:
    """All the parameters end to end, in the order in which stan/tag_resight.stan joins them."""

    def __init__(self, design: Design, declared: Sequence[Parameter]) -> None:
        self._design, model = design, design.variant.model
        self.probabilities = [one for one in declared if isinstance(one, Probability)]
        self.coefficients = [one for one in declared if isinstance(one, Coefficient)]
        self.declared: list[Parameter] = [*self.probabilities, *self.coefficients]
        sizes = {
            "rate_effect": len(design.effects.labels(*RATES)),
            "age_term": len(design.terms),
            "year_effect": len(design.year_groups) * design._n_years,
            "sighting": design._n_free_cells,
            "log_recording_rate": int(bool(model.missed_pups)),
            "days_exponent": int(bool(model.missed_pups) and design.counts_days),
            **{one.name: len(one.labels) for one in self.declared},
            "class_share_logit": int(bool(model.hidden_classes)),
            "class_shift": 2 * len(model.hidden_classes),  # by class, and then by rate
        }
        ends = np.cumsum(list(sizes.values())).tolist()
        self.places = {
            name: range(end - size, end)
            for (name, size), end in zip(sizes.items(), ends, strict=True)
            if size
        }
        self.size = ends[-1]

    def name_of(self, place: int) -> str:
        return next(name for name, places in self.places.items() if place in places)

    def declared_draws(self, draws: Draws) -> dict[str, np.ndarray]:
        """Each declared parameter by chain, draw and label. Probabilities are not logits here."""
        values = np.concatenate([expit(draws["probability_logit"]), draws["shift"]], axis=2)
        ends = np.cumsum([len(one.labels) for one in self.declared], dtype=int)
        parts = np.split(values, ends[:-1], axis=2)
        return {one.name: part for one, part in zip(self.declared, parts, strict=False)}

    def from_posterior(self, posterior: xr.Dataset) -> np.ndarray:
        """The vector by chain and draw. It undoes `posterior.label_draws`."""
        design, sample = self._design, (posterior.sizes["chain"], posterior.sizes["draw"])
        found = {str(name): draws.data for name, draws in posterior.items()}
        years = np.unique(design._year_of_interval, return_index=True)[1]
        found |= {
            "age_term": found["coefficient"],
            "year_effect": np.concatenate(
                [np.zeros((*sample, 0))]
                + [found[f"{RATES[r]}_year_effect"][..., years, b] for r, b in design.year_groups],
                axis=2,
            ),
            "sighting": _logit(found["sighting"]),
        }
        found |= _unreported(design, found)
        for name in (one.name for one in self.probabilities):
            found[name] = _logit(found[name])
        # The cells with two tags come last, and are no parameters.
        parts = [found[name].reshape(*sample, -1)[..., : len(p)] for name, p in self.places.items()]
        return np.concatenate(parts, axis=2)

    def log_prior(self, values: np.ndarray) -> list[np.ndarray]:
        """Of each declared parameter that is demographic, given the vector by chain and draw."""
        return [
            beta(expit(own), *one.prior)
            if isinstance(one, Probability)
            else normal(own, sd=one.prior)
            for one in self.declared
            if one.demographic
            for own in [values[..., self.places[one.name]]]
        ]


def _unreported(design: Design, found: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Parameters that the posterior holds in a more telling form."""
    more: dict[str, np.ndarray] = {}
    # Where a formula makes a rate vary, its parameter is the typical value.
    found = found | {
        name.removeprefix("typical_"): v for name, v in found.items() if "typical_" in name
    }
    if "tags_1_to_0" in found:
        both = found["tags_2_to_0"]
        more |= {"loses_lone_tag": found["tags_1_to_0"], "loses_both": both}
        more["loses_one"] = found["tags_2_to_1"] / (1 - both).clip(min=1e-30)
    if "recovery" in found:
        more["recovery_level"] = found["recovery"]
    if "class_share" in found:
        share = found["class_share"][..., :1]
        more["class_share_logit"] = _logit(share)
        shifts = [(share - 1) * found["class_difference"], share * found["class_difference"]]
        more["class_shift"] = np.concatenate(shifts, axis=-1)
    if "movement" in found:
        rows = [
            found["movement"][..., s, destinations(s, design)] for s in range(len(design.sites))
        ]
        in_turn = np.stack(rows, axis=-2)
        shares = in_turn / in_turn[..., ::-1].cumsum(axis=-1)[..., ::-1].clip(min=1e-300)
        more |= {f"movement_{turn}": shares[..., turn] for turn in range(len(design.sites) - 1)}
    if "tags_at_release" in found:
        none, one, two = np.moveaxis(found["tags_at_release"], -1, 0)
        more |= {"none_at_release": none, "one_at_release": one / (one + two)}
    if "effect" in found:
        each = design.effects.coefficients(found["effect"])
        more |= {f"{rate}_effect": values for rate, values in each.items()}
        of_rates = [each[rate] for rate in RATES if rate in each]
        more |= {"rate_effect": np.concatenate(of_rates, axis=2)} if of_rates else {}
    if "pup_recorded_in_a_day" in found:
        daily = np.minimum(found["pup_recorded_in_a_day"], 1 - 1e-16)
        more["log_recording_rate"] = np.log(-np.log1p(-daily))
    if "release_weight_logit" in found:
        more["release_weight"] = expit(found["release_weight_logit"])
    return more


def _logit(chances: np.ndarray) -> np.ndarray:
    """A stored chance can have been rounded to 0 or 1."""
    return logit(chances.clip(1e-300, 1 - 1e-16))
