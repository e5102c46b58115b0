"""A posterior as a population that the engine can project, by the declared process's own steps."""

import json
from functools import cache, cached_property, partial
from math import prod
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import logit

from pakake._projection.engine import Stages, Year
from pakake._projection.measures import stable_structure
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._posterior import by_state, overall
from pakake.tag_resight._posterior.keys import RELEASES_BY_SITE
from pakake.tag_resight._posterior.life_cycles import Rates, of_females
from pakake.tag_resight._process import biology
from pakake.tag_resight._process.biology import State
from pakake.tag_resight._process.euler_lotka import growth_of
from pakake.tag_resight._process.language import ALIVE, Chance, Enumeration, StepRunner
from pakake.tag_resight._process.projection import KeyedRate, LifeCycle, rate_named
from pakake.tag_resight.variant import Variant

PARTS = ("pup_survival", "juvenile_survival", "adult_survival", "breeding")
_YEAR_EFFECTS = ("survival_year_effect", "breeding_year_effect")


class Population:
    """The females of one fit. A *table* has every rate end to end, by draw, group and rate.

    Attributes:
        seasonal: A table for each season, on an axis before the groups'.
        shape: Names the axes of one chain's draws, the seasons and the groups.
        part: By rate, its place in `PARTS`; or -1, as for movement.
        group_share: Each group's share of the females that were marked.
        states: By stage, her age and state.
    """

    def __init__(
        self, variant: Variant, posterior: xr.Dataset, female_share: float, max_age: int,
        rates: Rates | None = None,
    ) -> None:  # fmt: skip
        """`rates`, by season, stand in for the posterior's own."""
        self.variant, self.posterior, self.max_age = variant, posterior, max_age
        self._female_share, self.oldest = female_share, variant.growth_ages - 1
        keyed, self.shape = self._keyed(posterior, rates)
        self._keys = {name: rate.keys for name, rate in keyed.items()}
        self._sizes = {name: rate.values.shape[self.shape.ndim :] for name, rate in keyed.items()}
        self.seasonal = self._table(keyed, float if rates else np.float32)
        self.seasons: list[int] = self.shape["season"].data.tolist()
        self.part = np.concatenate([self._parts(name).ravel() for name in keyed])
        groups = self.shape.isel(dict.fromkeys([*SAMPLE, "season"], 0), drop=True)
        share = overall.shares(posterior)
        share = xr.ones_like(groups) if share is None else share.broadcast_like(groups)
        self.group_share = share.transpose(*groups.dims).data.ravel()
        self.stages = self._compile(_mixing(groups, self.group_share))
        self.mature = self.stages.age >= variant.model.age_classes[0]

    def year(self, table: np.ndarray, old_die_faster: bool = False) -> Year:
        """From a table. If the `old_die_faster`, survival falls in a straight line from the oldest
        age that was followed, to 0 at the last age."""
        both = np.concatenate([table, 1 - table, np.ones_like(table[..., :1])], axis=-1)
        age, last = self.stages.age, self.max_age
        kept = (
            ((last - age) / max(last - self.oldest, 1)).clip(max=1)
            if old_die_faster
            else age < last
        )
        survival = both[..., self._survival].prod(axis=-2) * kept
        outcomes = both[..., self._outcomes].prod(axis=-3) * self._scale
        return Year(survival, outcomes, self._daughter, self._classes)

    def growth_rate(self, table: np.ndarray) -> np.ndarray:
        """By draw, as the main report has it: the mean of the groups' own."""
        ends = np.cumsum([prod(size) for size in self._sizes.values()])
        rates = {
            name: KeyedRate(values.reshape(*table.shape[:-1], *self._sizes[name]), self._keys[name])
            for name, values in zip(self._sizes, np.split(table, ends[:-1], axis=-1), strict=True)
        }
        cycle = LifeCycle(rates, self._female_share, self.variant.model)
        return growth_of(cycle, self.max_age) @ self.group_share

    def mean_table(self, seasons: list[int]) -> np.ndarray:
        """The mean of these seasons' rates."""
        return self.seasonal[:, np.isin(self.seasons, seasons)].mean(axis=1, dtype=float)

    def pups(self) -> np.ndarray:
        """One pup, shared among the groups and sites as the marked were, and among any classes."""
        sites = np.array(json.loads(self.posterior.attrs.get(RELEASES_BY_SITE, "[1]")), float)
        females = np.zeros((len(self.seasonal), len(self.group_share), len(self.stages.age)))
        for newborn, share in zip(self.stages.newborn, sites / sites.sum(), strict=True):
            females[..., newborn] = share * self.group_share[:, None] * self._classes
        return females

    def stable(self, year: Year) -> np.ndarray:
        """The females for each pup, if every year were this one."""
        start = np.ones_like(self.pups()) * 0.85**self.stages.age
        shares = stable_structure(self.stages, year, start)
        pups = (shares * (self.stages.age == 0)).sum(axis=-1, keepdims=True)
        return shares / pups.clip(min=1e-9) * self.group_share[:, None]

    @cached_property
    def year_sds(self) -> np.ndarray:
        """By draw, and by the number that `without_year_effects` gives to each set of them."""
        none = np.zeros((len(self.seasonal), 1))
        names = (name.replace("effect", "sd") for name in _YEAR_EFFECTS)
        each = (
            self.posterior[n].data.reshape(-1, 2) if n in self.posterior else none.repeat(2, 1)
            for n in names
        )
        return np.hstack([none, *each])

    @cached_property
    def without_year_effects(self) -> tuple[np.ndarray, np.ndarray]:
        """`seasonal` without them. Also, by season, group and rate, which set of them it takes:
        1 and 2 for survival, 3 and 4 for breeding, or 0 for none."""
        plain = self.posterior.drop_vars(_YEAR_EFFECTS, errors="ignore")
        first = self.posterior.isel(chain=[0], draw=[0])
        marked = {
            name: 0 * first[name] + (2 * place + 1 + first["bred"]) / 10
            for place, name in enumerate(_YEAR_EFFECTS)
            if name in first
        }
        one = plain.isel(chain=[0], draw=[0])
        before, after = (
            self._table(self._keyed(p)[0], float)[0] for p in (one, one.assign(marked))
        )
        with np.errstate(invalid="ignore"):
            taken = np.nan_to_num(10 * (logit(after) - logit(before)), posinf=0, neginf=0)
        return self._table(self._keyed(plain)[0]), taken.round().astype(int).clip(0, 4)

    def _keyed(
        self, posterior: xr.Dataset, rates: Rates | None = None
    ) -> tuple[dict[str, KeyedRate], xr.DataArray]:
        """Females' rates, up to the oldest age that was followed."""
        names = (name for name in by_state.RATES if f"typical_{name}" in posterior)
        rates = rates or {name: by_state.rate_by_state(posterior, name) for name in names}
        ages = slice(self.variant.growth_ages)
        followed = {name: of_females(rate).isel(age=ages) for name, rate in rates.items()}
        return by_state.keyed_rates(posterior, followed)

    def _table(self, rates: dict[str, KeyedRate], dtype: Any = np.float32) -> np.ndarray:
        chains, draws, seasons, *groups = rates["survival"].values.shape[: self.shape.ndim]
        shape = chains * draws, seasons, prod(groups), -1
        return np.concatenate(
            [one.values.astype(dtype).reshape(shape) for one in rates.values()], -1
        )

    def _parts(self, name: str) -> np.ndarray:
        if name != "survival":
            return np.full(self._sizes[name], PARTS.index("breeding") if "breeding" in name else -1)
        age = np.indices(self._sizes[name])[0]
        return np.searchsorted([1, self.variant.model.age_classes[0]], age, side="right")

    def _compile(self, mixing: np.ndarray) -> Stages:
        """Follow newborns through every age, and number each stage that they can reach."""
        model, numbering = self.variant.model, Enumeration[tuple[str, tuple[int, ...]]]()
        n_sites, n_classes = (self._sizes.get(n, (1,))[-1] for n in ("movement", "class_share"))
        runner = StepRunner(State(), cache(partial(rate_named, self._keys, n_sites, numbering)))
        starts = dict(
            zip(self._sizes, np.cumsum([0, *map(prod, self._sizes.values())]), strict=False)
        )
        is_possible = np.r_[self.seasonal.any(axis=(0, 1, 2)), np.ones(len(self.part) + 1, bool)]

        def columns(*chances: Chance) -> list[int]:
            """Of a table, followed by its complements."""
            pairs = (divmod(entry, 2) for chance in chances for entry in chance.entries)
            return [
                starts[name]
                + np.ravel_multi_index(place, self._sizes[name])
                + len(self.part) * against
                for number, against in pairs
                for name, place in [numbering.items[number]]
            ]

        stages = Enumeration[tuple[int, State]]()
        pup = State(pre_breeder=int(model.pre_breeders))
        newborn = [
            [stages((0, pup._replace(site=site, hidden_class=one))) for one in range(n_classes)]
            for site in range(n_sites)
        ]
        survival, outcomes = [], []
        for age, state in stages.items:  # which grows as they are met
            context = {"age": min(age, self.oldest)}
            fates = runner.outcomes(biology.survive, context, state)
            survival.append(columns(*(chance for chance, alive in fates if alive == ALIVE)))
            paths = runner.paths(biology.reproduce_and_move(model), context, state)
            outcomes.append([
                (columns(*chances), stages((min(age + 1, self.max_age), after)))
                for chances, after in paths
                if is_possible[columns(*chances)].all()
            ])  # fmt: skip
        self.states = stages.items
        self._survival = np.array(survival).T
        width, depth = max(map(len, outcomes)), max(len(c) for own in outcomes for c, _ in own)
        self._outcomes = np.full((depth, len(outcomes), width), -1)
        leads_to, self._scale = np.zeros((2, len(outcomes), width), int)
        for stage, own in enumerate(outcomes):
            for outcome, (chances, after) in enumerate(own):
                self._outcomes[: len(chances), stage, outcome] = chances
                leads_to[stage, outcome], self._scale[stage, outcome] = after, 1
        ages, states = zip(*stages.items, strict=True)
        self._daughter = np.array(
            [biology.daughters(state, self._female_share) for state in states]
        )
        shares = self.posterior.get("class_share", np.ones(1))
        self._classes = np.reshape(np.asarray(shares), (-1, 1, n_classes))
        sites = np.array([state.site for state in states])
        return Stages(np.array(ages), leads_to, sites, np.array(newborn), mixing)


def _mixing(groups: xr.DataArray, share: np.ndarray) -> np.ndarray:
    """A pup is of her mother's site. She joins any other group by its share of the marked."""
    site = np.zeros(groups.shape, int)
    if "site" in groups.dims:
        site = np.indices(groups.shape)[groups.get_axis_num("site")]
    weights = (site.reshape(-1, 1) == site.ravel()) * (share + 1e-12)
    return weights / weights.sum(axis=1, keepdims=True)
