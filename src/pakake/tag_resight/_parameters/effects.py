"""The coefficients of formulas, and the design data that turn them into rates by their keys."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, logit

from pakake.config._declarations.rates import FORMULA_RATES
from pakake.engines.draws import Draws
from pakake.fitting._priors import normal
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._effects.built_in import STATES
from pakake.tag_resight._effects.matrices import Effects
from pakake.tag_resight._effects.regression import column_of
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    Coefficient,
    PlainParameter,
)
from pakake.tag_resight._posterior.keys import DESIGN, FIXED, OF_FORMULAS, SEASONAL_SIGHTING, SIZES
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import Design

_RANDOM = "random_effect"


def parameters_of(effects: Effects) -> np.ndarray:
    """For each coefficient, the name of the parameter in the `Vector` that holds it."""
    plain = ["rate_effect" if rate in RATES else f"{rate}_effect" for rate, _ in effects.labels()]
    return np.where(effects.is_random, _RANDOM, np.array(plain, str))


def coefficients_of(effects: Effects, draws: Draws, plain: Arrays, rate: str = "") -> np.ndarray:
    """The draws of those that multiply one rate's `rows`, or by default every rate's."""
    held_in, mixed = parameters_of(effects), draws["coefficient"]
    random = mixed[..., mixed.shape[2] - effects.is_random.sum() :]
    given = {"rate_effect": draws["rate_effect"], _RANDOM: random, **plain}
    values = np.empty((*mixed.shape[:2], len(held_in)))
    for name in set(held_in):
        values[..., held_in == name] = given[name]
    return values[..., np.array([rate in ("", own) for own, _ in effects.labels()], bool)]


class FormulaEffects(Block):
    """Those on survival and breeding, and random ones, are sampled in `SurvivalAndBreeding`."""

    names = (
        *("effect", "effect_cell", "effect_rate", "effect_term"),
        *("effect_sd", "effect_sd_cell", "effect_sd_rate", "effect_sd_term"),
        *OF_FORMULAS,
    )

    @property
    def is_used(self) -> bool:
        return bool(self.design.effects.of)

    @property
    def makes_a_ridge(self) -> bool:
        """The sampler's scale sets only survival and breeding apart from their random effects."""
        return any(rate not in RATES for rate, _ in self.design.effects.random_terms)

    def plain(self) -> Iterator[PlainParameter]:
        spreads = {"sighting": self.spread, "tag_loss": 2 * self.spread}
        effects = self.design.effects
        for rate in effects.of:
            if rate not in RATES and effects.n_plain(rate):
                terms, start = (
                    effects.labels(rate)[: effects.n_plain(rate)],
                    (0, spreads.get(rate, 0.2)),
                )
                prior = self.priors.effect_sd
                yield Coefficient(f"{rate}_effect", prior, start, "term", terms, False, True)

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        effects, strata = self.design.effects, self.design.effects.strata
        if effects.labels():
            self._label_coefficients(posterior, draws, plain)
        posterior.coords.update(strata)
        posterior.attrs["strata"] = json.dumps(strata)
        if strata:
            every = pd.MultiIndex.from_product(list(strata.values()))
            sizes = effects.members().value_counts().reindex(every, fill_value=0).to_numpy()
            posterior.attrs[SIZES] = json.dumps(sizes.reshape(every.levshape).tolist())
        if groups := [
            variable.name
            for rate, effect in effects.of.items()
            for variable in effect.regression.variables.values()
            if variable.categorical and not FORMULA_RATES[rate].makes_groups
        ]:
            posterior.attrs["groups_of_losses"] = json.dumps(groups)
        for rate in RATES[: self.design.n_bred]:
            own = {name: posterior[name].data for name in ("season", "age", "bred")}
            posterior.coords.update(self._design_of(rate, rate, own))
        if sighting := effects.of.get("sighting"):
            own = {"sighting_cell": np.arange(posterior.sizes["sighting_cell"])}
            posterior.coords.update(self._design_of("sighting", "sighting", own))
            kinds = {variable.kind for variable in sighting.regression.variables.values()}
            if "season" in kinds and self.model.resighting == "constant":
                own["season"] = posterior["season"].data + 1  # that which ends each interval
                posterior.coords.update(self._design_of(SEASONAL_SIGHTING, "sighting", own))

    def _label_coefficients(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        effects = self.design.effects
        values = coefficients_of(effects, draws, plain)
        _add_by_term(posterior, "effect", effects.labels(), values / effects.scale)
        if random := effects.random_terms:
            scales = np.array([term.sd_scale for _, term in random]) / self.model.knot_sd_scale
            sds = draws["knot_sd"][..., -len(random) :] * scales
            _add_by_term(posterior, "effect_sd", [(rate, t.label) for rate, t in random], sds)

    def unlabel(self, posterior: Arrays) -> Arrays:
        effects, held_in = self.design.effects, parameters_of(self.design.effects)
        values = posterior.get("effect", posterior["coefficient"][..., :0]) * effects.scale
        return {name: values[..., held_in == name] for name in {"rate_effect", *held_in.tolist()}}

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        yield normal(self.unlabel(posterior)["rate_effect"], sd=self.priors.effect_sd)
        if random := self.design.effects.random_terms:
            yield normal(posterior["effect_sd"], sd=np.array([t.sd_scale for _, t in random]))

    def _design_of(self, name: str, rate: str, own: dict[str, Any]) -> dict[str, Any]:
        """Coordinates: what multiplies `effect`, and any fixed values. They are by the rate's `own`
        keys, each group, and each state that its formula names. The first is NaN where no animal
        can be, and the second where the rate is estimated."""
        effects, strata = self.design.effects, self.design.effects.strata
        effect = effects.of.get(rate)
        named = effect.regression.variables.values() if effect else ()
        values = {"pre_breeder": [0, 1], "current_site": self.design.sites}
        states = {v.name: values[v.name] for v in named if v.built_in and v.name in STATES}
        grid = _every_combination(own | states, strata, [*own, *strata, *states])
        if rate == "sighting":
            grid = grid.join(self._typical_of_cells(), on="sighting_cell")
        else:  # as for an animal that was marked as a pup
            new = 1 * ((grid["age"] == 0) & self.design.variant.ages)
            grid = grid.assign(newly_marked=new, newly_tagged=new)
            if self.design.variant.ages:
                grid["cohort"] = grid["season"] - grid["age"]
        matrix = np.zeros((len(grid), len(effects.scale)))
        if effect:
            columns = np.array([of == rate for of, _ in effects.labels()], bool)
            matrix[:, columns] = effect.regression.matrix(grid)
        impossible = np.zeros(len(grid), bool)
        if "pre_breeder" in states:
            impossible |= (grid["pre_breeder"] == 1) & (grid["bred"] == 1)
        if "sex" in strata and rate in RATES:
            breeds = (grid["bred"] == 1) | (rate == "breeding")
            impossible |= (grid["level of sex"] == "M") & breeds
        keys = own | strata | states
        shape, matrix[impossible] = tuple(map(len, keys.values())), np.nan
        if effects.labels():
            design = (*keys, "effect_cell"), (matrix * effects.scale).reshape(*shape, -1)
        else:
            design = tuple(keys), np.where(impossible, np.nan, 0).reshape(shape)
        coordinates = {DESIGN + name: design}
        if effect and effect.fixing.rules:
            coordinates[FIXED + name] = tuple(keys), effect.fixing.values(grid).reshape(shape)
        return coordinates

    def _typical_of_cells(self) -> pd.DataFrame:
        """Each sighting cell's season, state, and the middle of the ages in it."""
        index, cells = self.design.sighting_index, self.design.sighting_cells
        ages = pd.Series(np.nonzero(index >= 0)[1]).groupby(index[index >= 0]).median()
        typical = cells[["bred"]].assign(age=ages.round(), newly_marked=0, newly_tagged=0)
        if self.model.resighting == "constant":
            return typical
        return typical.assign(season=cells["season"] + self.design.seasons[0])


def _add_by_term(
    posterior: xr.Dataset, name: str, labels: list[tuple[str, str]], values: np.ndarray
) -> None:
    cell, (rates, terms) = f"{name}_cell", zip(*labels, strict=True)
    posterior[name] = (*SAMPLE, cell), values
    posterior.coords[cell] = [f"{rate}, {term}" for rate, term in labels]
    posterior.coords[f"{name}_rate"] = cell, list(rates)
    posterior.coords[f"{name}_term"] = cell, list(terms)


def _every_combination(
    facts: Mapping[str, Any], strata: Mapping[str, list[str]], order: list[str]
) -> pd.DataFrame:
    """Design data for each combination of these values. The first in `order` changes slowest."""
    values = [facts[name] if name in facts else strata[name] for name in order]
    grid = pd.MultiIndex.from_product(values, names=order).to_frame(index=False)
    switches = {f"value of {n}": grid[n].astype(int) for n in strata if strata[n] == ["0", "1"]}
    return grid.rename(columns={name: f"level of {name}" for name in strata}).assign(**switches)


def by_keys_of_formula(
    design: Design, rate: str, level: np.ndarray, coefficients: np.ndarray
) -> xr.DataArray:
    """A rate whose own parameter has the draws `level`, for each combination that occurs of its
    formula's seasons, ages, states and groups. A numeric covariate of animals is at its mean."""
    effect, columns = design.effects.of[rate], {}
    for variable in effect.regression.variables.values():
        if variable.built_in:
            key = variable.built_in.reported_by or variable.built_in.fact
            columns[key] = key
        elif variable.kind == "season":
            columns["season"] = "season"
        elif variable.categorical or effect.regression.is_switch(variable.name):
            columns[column_of(variable)] = variable.name
    rows = effect.at_risk[list(columns)].drop_duplicates().sort_values(list(columns))
    rows = rows.reset_index(drop=True) if columns else pd.DataFrame(index=[0])
    keys = {f"{rate}_{columns[c]}": (f"{rate}_cell", rows[c].tolist()) for c in columns}
    if "tag_age" in rows:
        rows["newly_tagged"] = 1 * (rows["tag_age"] == 0)
    shift = coefficients @ effect.regression.matrix(rows).T
    fixed = effect.fixing.values(rows)
    chances = np.where(np.isnan(fixed), expit(logit(level) + shift), fixed)
    return xr.DataArray(chances, keys, (*SAMPLE, f"{rate}_cell"))
