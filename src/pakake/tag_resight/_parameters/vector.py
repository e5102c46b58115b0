"""A model's blocks together: Stan's data and starts, the labelled draws, and the log prior."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from pakake.engines.draws import Draws
from pakake.fitting._priors import beta, normal
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    Coefficient,
    PlainParameter,
    Probability,
    Starts,
    stored_logit,
)
from pakake.tag_resight._parameters.effects import FormulaEffects, parameters_of
from pakake.tag_resight._parameters.field_errors import FalsePups, Misreads
from pakake.tag_resight._parameters.hidden_classes import HiddenClasses
from pakake.tag_resight._parameters.missed_pups import MissedPups
from pakake.tag_resight._parameters.movement import Movement
from pakake.tag_resight._parameters.pre_breeders import PreBreeders
from pakake.tag_resight._parameters.presence import Presence, PresenceByFormula
from pakake.tag_resight._parameters.recoveries import Recoveries
from pakake.tag_resight._parameters.sighting import Sighting
from pakake.tag_resight._parameters.survival_and_breeding import SurvivalAndBreeding
from pakake.tag_resight._parameters.tag_loss import TagLoss
from pakake.tag_resight.design import Design


class PlainParameters(Block):
    """Those of all the blocks, which Stan has as two vectors."""

    def __init__(self, design: Design, declared: Sequence[PlainParameter] = ()) -> None:
        super().__init__(design)
        self.probabilities = [one for one in declared if isinstance(one, Probability)]
        self.coefficients = [one for one in declared if isinstance(one, Coefficient)]
        self.every: list[PlainParameter] = [*self.probabilities, *self.coefficients]

    def sizes(self) -> dict[str, int]:
        return {one.name: len(one.labels) for one in self.every}

    def stan_data(self) -> dict[str, Any]:
        shapes = [one.prior for one in self.probabilities for _ in one.labels]
        sds = [one.prior for one in self.coefficients for _ in one.labels]
        return {
            "n_probability": len(shapes),
            "probability_a": [a for a, _ in shapes],
            "probability_b": [b for _, b in shapes],
            "n_shift": len(sds),
            "shift_sd": sds,
        }

    def starts(self) -> Starts:
        return {
            "probability_logit": _starts(self.probabilities),
            "shift": _starts(self.coefficients),
        }

    def values(self, draws: Draws) -> Arrays:
        """Each by chain, draw and label. Probabilities are not logits here."""
        values = np.concatenate([expit(draws["probability_logit"]), draws["shift"]], axis=2)
        parts = np.split(values, np.cumsum(list(self.sizes().values()), dtype=int), axis=2)
        return dict(zip(self.sizes(), parts, strict=False))

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        for one in (one for one in self.every if one.reported):
            if one.dimension:
                posterior.coords[one.dimension] = list(one.labels)
                posterior[one.name] = (*SAMPLE, one.dimension), plain[one.name]
            else:
                posterior[one.name] = SAMPLE, plain[one.name][..., 0]

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        for one in (one for one in self.every if one.demographic):
            values = posterior[one.name]
            is_chance = isinstance(one, Probability)
            yield beta(values, *one.prior) if is_chance else normal(values, sd=one.prior)


# In the order of results, and of Stan's plain parameters. To keep stored fits, add one at the end.
BLOCKS: tuple[type[Block], ...] = (
    SurvivalAndBreeding,
    Sighting,
    Presence,
    TagLoss,
    PlainParameters,
    FormulaEffects,
    MissedPups,
    PreBreeders,
    Recoveries,
    HiddenClasses,
    Movement,
    PresenceByFormula,
    Misreads,
    FalsePups,
)
_IN_STAN = (SurvivalAndBreeding, Sighting, MissedPups, PlainParameters, HiddenClasses)


class Vector:
    """All of a model's parameters end to end, on the scale on which they add to a logit.

    Attributes:
        places: Those of each parameter, in the order in which stan/tag_resight.stan joins them.
    """

    def __init__(self, design: Design) -> None:
        self._design, blocks = design, {kind: kind(design) for kind in BLOCKS}
        declared = [one for block in blocks.values() if block.is_used for one in block.plain()]
        self.plain = blocks[PlainParameters] = PlainParameters(design, declared)
        self._used = [block for block in blocks.values() if block.is_used]
        self._in_stan = [blocks[kind] for kind in _IN_STAN]
        self.places: dict[str, range] = {}
        self.size = 0
        for block in (block for block in self._in_stan if block.is_used):
            for name, size in block.sizes().items():
                if size:
                    self.places[name] = range(self.size, self.size + size)
                    self.size += size

    @cached_property
    def places_of_effects(self) -> dict[str, list[int]]:
        """By rate, those of the columns of its formula."""
        unused = {name: iter(places) for name, places in self.places.items()}
        effects, places = self._design.effects, defaultdict(list)
        for (rate, _), name in zip(effects.labels(), parameters_of(effects), strict=True):
            places[rate].append(next(unused[name]))
        return places

    @property
    def has_a_ridge(self) -> bool:
        """See `Block.makes_a_ridge`."""
        return any(block.makes_a_ridge for block in self._used)

    def name_of(self, place: int) -> str:
        """The parameter that has this place."""
        return next(name for name, places in self.places.items() if place in places)

    def stan_data(self) -> dict[str, Any]:
        """That of stan/tag_resight/data.stan."""
        return {key: value for block in self._in_stan for key, value in block.stan_data().items()}

    def starts(self) -> Starts:
        return {key: value for block in self._in_stan for key, value in block.starts().items()}

    def label(self, draws: Draws) -> xr.Dataset:
        """The posterior. `season` and `age` are those at the start of an interval."""
        design, plain = self._design, self.plain.values(draws)
        keys = {
            "season": design.seasons[:-1],
            "age": range(design.n_ages),
            "bred": range(design.n_bred),
        }
        first_breeding_age = design.variant.model.first_breeding_age
        posterior = xr.Dataset(
            {},
            {k: np.array(v) for k, v in keys.items()},
            {"first_breeding_age": first_breeding_age},
        )
        for block in self._used:
            block.label(posterior, draws, plain)
        return posterior

    def from_posterior(self, posterior: xr.Dataset) -> np.ndarray:
        """The vector by chain and draw. It undoes `label`."""
        values, sample = self._unlabelled(posterior), [posterior.sizes[key] for key in SAMPLE]
        values |= {one.name: stored_logit(values[one.name]) for one in self.plain.probabilities}
        return np.concatenate([values[name].reshape(*sample, -1) for name in self.places], axis=2)

    def log_prior(self, posterior: xr.Dataset) -> np.ndarray:
        """Of the demographic parameters, by chain and draw."""
        values = self._unlabelled(posterior)
        return np.sum([part for block in self._used for part in block.log_prior(values)], axis=0)

    def informed(self) -> dict[str, Any]:
        """By quantity, whether any data bear on it. Those that are not listed are informed."""
        return {name: told for block in self._used for name, told in block.informed().items()}

    def names(self) -> set[str]:
        """Those that results use, and so no covariate with levels may have."""
        reported = (one for one in self.plain.every if one.reported)
        names = {name for block in self._used for name in block.names}
        return names.union(*((one.name, one.dimension or one.name) for one in reported))

    def _unlabelled(self, posterior: xr.Dataset) -> dict[str, np.ndarray]:
        stored = {str(name): draws.data for name, draws in posterior.items()}
        return stored | {k: v for block in self._used for k, v in block.unlabel(stored).items()}


def _starts(declared: Sequence[PlainParameter]) -> tuple[np.ndarray, np.ndarray]:
    centre, sd = np.reshape([one.start for one in declared for _ in one.labels], (-1, 2)).T
    return centre, sd
