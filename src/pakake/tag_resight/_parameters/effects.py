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
from pakake.tag_resight._effects.regression import column_of
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    Coefficient,
    PlainParameter,
)
from pakake.tag_resight._posterior.keys import DESIGN, SIZES
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import Design


class FormulaEffects(Block):
    """Those on survival and breeding are sampled with `SurvivalAndBreeding`."""

    names = (
        "effect",
        "effect_cell",
        "effect_rate",
        "effect_term",
        *(DESIGN + r for r in FORMULA_RATES),
    )

    @property
    def is_used(self) -> bool:
        return bool(self.design.effects.of)

    def plain(self) -> Iterator[PlainParameter]:
        spreads = {"sighting": self.spread, "tag_loss": 2 * self.spread}
        for rate in self.design.effects.of:
            if rate not in RATES:
                terms, start = self.design.effects.labels(rate), (0, spreads.get(rate, 0.2))
                prior = self.priors.effect_sd
                yield Coefficient(f"{rate}_effect", prior, start, "term", terms, False, True)

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        effects, strata = self.design.effects, self.design.effects.strata
        values = np.concatenate([draws["rate_effect"], *(plain[p.name] for p in self.plain())], 2)
        posterior["effect"] = (*SAMPLE, "effect_cell"), values / effects.scale
        rates, terms = zip(*effects.labels(), strict=True)
        posterior.coords["effect_cell"] = [f"{rate}, {term}" for rate, term in effects.labels()]
        posterior.coords["effect_rate"] = "effect_cell", list(rates)
        posterior.coords["effect_term"] = "effect_cell", list(terms)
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
            posterior.coords[DESIGN + rate] = self._design_of(rate, own)
        if "sighting" in effects.of:
            cells = {"sighting_cell": np.arange(posterior.sizes["sighting_cell"])}
            posterior.coords[DESIGN + "sighting"] = self._design_of("sighting", cells)

    def unlabel(self, posterior: Arrays) -> Arrays:
        each = self.design.effects.coefficients(posterior["effect"])
        of_rates = [posterior["effect"][..., :0], *(each[rate] for rate in RATES if rate in each)]
        by_rate = {f"{rate}_effect": values for rate, values in each.items()}
        return by_rate | {"rate_effect": np.concatenate(of_rates, axis=2)}

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        yield normal(self.unlabel(posterior)["rate_effect"], sd=self.priors.effect_sd)

    def _design_of(self, rate: str, own: dict[str, Any]) -> tuple[tuple[str, ...], np.ndarray]:
        """What multiplies `effect`: by the rate's `own` keys, each group, and each state that its
        formula names. It is NaN where no animal can be."""
        effects, strata = self.design.effects, self.design.effects.strata
        named = effects.of[rate].regression.variables.values() if rate in effects.of else ()
        values = {"pre_breeder": [0, 1], "current_site": self.design.sites}
        states = {v.name: values[v.name] for v in named if v.built_in and v.name in STATES}
        grid = _every_combination(own | states, strata, [*own, *strata, *states])
        if rate == "sighting":
            grid = grid.join(self._typical_of_cells(), on="sighting_cell")
        else:  # as for an animal that was marked as a pup
            new = 1 * ((grid["age"] == 0) & self.design.variant.ages)
            grid = grid.assign(newly_marked=new, newly_tagged=new)
        matrix = np.zeros((len(grid), len(effects.scale)))
        if rate in effects.of:
            columns = [of == rate for of, _ in effects.labels()]
            matrix[:, columns] = effects.of[rate].regression.matrix(grid)
        if "pre_breeder" in states:
            matrix[(grid["pre_breeder"] == 1) & (grid["bred"] == 1)] = np.nan
        if "sex" in strata and rate in RATES:
            breeds = (grid["bred"] == 1) | (rate == "breeding")
            matrix[(grid["level of sex"] == "M") & breeds] = np.nan
        keys = own | strata | states
        return (*keys, "effect_cell"), (matrix * effects.scale).reshape(
            *map(len, keys.values()), -1
        )

    def _typical_of_cells(self) -> pd.DataFrame:
        """Each sighting cell's season, state, and the middle of the ages in it."""
        index, cells = self.design.sighting_index, self.design.sighting_cells
        ages = pd.Series(np.nonzero(index >= 0)[1]).groupby(index[index >= 0]).median()
        typical = cells[["bred"]].assign(age=ages.round(), newly_marked=0, newly_tagged=0)
        if self.model.resighting == "constant":
            return typical
        return typical.assign(season=cells["season"] + self.design.seasons[0])


def _every_combination(
    facts: Mapping[str, Any], strata: Mapping[str, list[str]], order: list[str]
) -> pd.DataFrame:
    """Design data for each combination of these values. The first in `order` changes slowest."""
    values = [facts[name] if name in facts else strata[name] for name in order]
    grid = pd.MultiIndex.from_product(values, names=order).to_frame(index=False)
    switches = {f"value of {n}": grid[n].astype(int) for n in strata if strata[n] == ["0", "1"]}
    return grid.rename(columns={name: f"level of {name}" for name in strata}).assign(**switches)


def by_keys_of_formula(design: Design, rate: str, plain: Arrays, level: str) -> xr.DataArray:
    """A rate whose parameter is `level`, for each combination that occurs of its formula's seasons,
    ages, states and groups. A numeric covariate of animals is at its mean."""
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
    shift = plain[f"{rate}_effect"] @ effect.regression.matrix(rows).T
    return xr.DataArray(expit(logit(plain[level]) + shift), keys, (*SAMPLE, f"{rate}_cell"))
