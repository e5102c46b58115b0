"""A model's formulas and fixed values, as rows of design matrices that its animals point to.

Row 0 of each matrix is all zeros, so a covariate that acts only on pups leaves the rest of life
shared by everyone.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake.config._declarations.conditions import comparisons, parse_condition
from pakake.config._declarations.rates import FORMULA_RATES, FixedValue
from pakake.config._declarations.terms import Factor, parse
from pakake.errors import PakakeError
from pakake.tag_resight._effects.built_in import OF_HER_TAGS
from pakake.tag_resight._effects.design_data import DesignData, profiles_of, where_it_applies
from pakake.tag_resight._effects.fixing import Fixing
from pakake.tag_resight._effects.random_terms import RandomTerm
from pakake.tag_resight._effects.regression import MOST_LEVELS, Regression, column_of
from pakake.tag_resight._effects.variables import UNKNOWN_LEVEL, Variable, Variables, in_order
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.variant import Variant


@dataclass(frozen=True)
class Effect:
    """One rate's formula and fixed values."""

    regression: Regression
    rows: np.ndarray  # the distinct rows of its design matrix
    # The row, by profile, season and `Effects.state_number`. None if it differs between sightings.
    index: np.ndarray | None
    at_risk: pd.DataFrame  # the design data where it applies, each with its `row` and `count`
    fixing: Fixing
    fixed: np.ndarray  # by row: the rate's value, or NaN where it is estimated

    @property
    def estimated(self) -> pd.DataFrame:
        """The part of `at_risk` in which the rate is not fixed."""
        return self.at_risk[np.isnan(self.fixed[self.at_risk["row"]])].reset_index(drop=True)


@dataclass(frozen=True)
class Effects:
    """All of a model's formulas, by rate."""

    of: dict[str, Effect] = field(default_factory=dict)
    states: tuple[int, int, int] = (1, 1, 2)  # how many values of site, pre_breeder and bred count
    retagged: np.ndarray | None = None  # by profile and season: her profile if she gets new tags

    def state_number(self, bred: Any, pre_breeder: Any, site: Any) -> Any:
        """The number of her state, among those that the formulas tell apart."""
        sites, kinds, _ = self.states
        return ((site % sites) * kinds + pre_breeder % kinds) * 2 + bred

    def labels(self, *rates: str) -> list[tuple[str, str]]:
        """The rate and term of each coefficient."""
        chosen = [rate for rate in rates or FORMULA_RATES if rate in self.of]
        return [(rate, label) for rate in chosen for label in self.of[rate].regression.labels]

    def n_plain(self, *rates: str) -> int:
        """The number of these rates' coefficients that are not random."""
        return sum(self.of[rate].regression.n_plain for rate in rates if rate in self.of)

    @property
    def is_random(self) -> np.ndarray:
        """By coefficient."""
        each = (one.regression for one in self.of.values())
        return np.array([n >= own.n_plain for own in each for n in range(len(own.labels))], bool)

    @property
    def random_terms(self) -> list[tuple[str, RandomTerm]]:
        """Each with its rate."""
        return [(rate, term) for rate, one in self.of.items() for term in one.regression.random]

    def fixed(self, rate: str) -> np.ndarray:
        """By row: the rate's value, or NaN where it is estimated."""
        return self.of[rate].fixed if rate in self.of else np.full(1, np.nan)

    @property
    def scale(self) -> np.ndarray:
        """What turns each coefficient per SD into one per unit of the user's covariates."""
        return np.concatenate([[], *(effect.regression.scale for effect in self.of.values())])

    @property
    def strata(self) -> dict[str, list[str]]:
        """The levels of each covariate that puts animals in groups. Rates are given for each."""
        strata = self._categories
        room = MOST_LEVELS // int(np.prod([len(levels) for levels in strata.values()]))
        for name in self._switches:
            if room >= 2:
                strata[name], room = ["0", "1"], room // 2
        return strata

    @property
    def _categories(self) -> dict[str, list[str]]:
        categories: dict[str, list[str]] = {}
        for effect in (one for rate, one in self.of.items() if FORMULA_RATES[rate].makes_groups):
            for name, variable in effect.regression.variables.items():
                if variable.categorical and variable.kind == "animal":
                    levels = [*categories.get(name, []), *effect.regression.levels(name)]
                    categories[name] = in_order(pd.Series(levels))
        return categories

    @property
    def _switches(self) -> dict[str, Variable]:
        """Covariates of animals that are 0 or 1, and act on survival or breeding."""
        regressions = [self.of[rate].regression for rate in RATES if rate in self.of]
        return {
            name: variable
            for regression in regressions
            for name, variable in regression.variables.items()
            if variable.kind == "animal" and regression.is_switch(name)
        }

    def members(self) -> pd.DataFrame:
        """By animal id, her level of each covariate in `strata`."""
        every = (v for one in self.of.values() for v in one.regression.variables.values())
        strata, levels = self.strata, {}
        for variable in every:
            if variable.name in strata and variable.values is not None:
                values = variable.values
                levels[variable.name] = (
                    values if variable.categorical else values.map("{:g}".format)
                )
        return pd.DataFrame(levels)[list(strata)]

    def coefficients(self, effect: np.ndarray) -> dict[str, np.ndarray]:
        """Those that multiply each rate's `rows`, from the posterior's `effect`."""
        ends = np.cumsum([len(one.regression.labels) for one in self.of.values()])
        return dict(zip(self.of, np.split(effect * self.scale, ends[:-1], axis=-1), strict=False))

    def rows(self, rate: str) -> np.ndarray:
        """The distinct rows of its design matrix. With no formula there is one, of no columns."""
        return self.of[rate].rows if rate in self.of else np.zeros((1, 0))

    def row_of(self, rate: str, profile: np.ndarray, season: np.ndarray) -> np.ndarray:
        """The row for each of these, and for each `state_number`."""
        index = self.of[rate].index if rate in self.of else None
        if index is None:
            return np.zeros((*np.broadcast(profile, season).shape, prod(self.states)), np.int32)
        return index[profile, season]


def with_effects(
    variant: Variant, encounters: Encounters, histories: pd.DataFrame, tables: Tables, name: str
) -> tuple[Encounters, Effects]:
    """The histories with their profiles, and the effects. `name` is the model's, for messages."""
    model, seasons = variant.model, tables.study.seasons
    where = {rate: f"models.{name}.effects.{rate}" for rate in FORMULA_RATES}
    terms = {rate: parse(text, where[rate]) if text else () for rate, text in model.effects}
    fixed = {rate: values for rate, values in model.fixed if values}
    terms = {rate: own for rate, own in terms.items() if own or rate in fixed}
    if not terms:
        return encounters, Effects()
    releases = histories[histories["released"]]
    ids = releases["animal_id"].to_numpy()
    lookup = Variables(tables, pd.Index(pd.unique(ids)), model)
    variables, fixings = {}, {}
    for rate in terms:
        factors = (factor for term in terms[rate] for factor in term)
        variables[rate] = _looked_up(factors, lookup, rate, where[rate])
        fixings[rate] = _fixing(fixed.get(rate, ()), lookup, rate, f"models.{name}.fixed.{rate}")
        variables[rate] |= fixings[rate].variables
    every = [variable for used in variables.values() for variable in used.values()]
    facts = {variable.built_in.fact for variable in every if variable.built_in}
    tagged = releases["tagged_season"] - seasons[0] if facts.intersection(OF_HER_TAGS) else None
    profile, profiles, retagged = profiles_of(variant, encounters, ids, every, tagged)
    sites = tables.study.sites if "current_site" in facts else [""]
    states = len(sites), 1 + model.pre_breeders, 2
    encounters, effects = replace(encounters, profile=profile), {}
    for rate, fixing in fixings.items():
        design_data = DesignData(variant, profiles, seasons, rate, sites, states, facts)
        by_sighting = [v for v in variables[rate].values() if v.kind == "sighting"]
        applies = where_it_applies(variant, encounters, np.array(tables.study.effort), rate)
        row, season, state = np.nonzero(np.tile(applies, len(sites)))
        table = design_data.at(profile[row], season, state)
        for variable in by_sighting:
            keys = pd.MultiIndex.from_arrays([ids[row], table["season"].astype(float)])
            values = variable.values.reindex(keys).reset_index(drop=True)  # type: ignore[union-attr]
            table[column_of(variable)] = (
                values.fillna(UNKNOWN_LEVEL) if variable.categorical else values
            )
        if rate in fixed:
            conditions = [one.where for one in fixed[rate]]
            fixing.require_matches(table, conditions, f"models.{name}.fixed.{rate}")
            if terms[rate] and (fixing.rule_of(table) >= 0).all():
                raise PakakeError(
                    f"{where[rate]}: this rate is fixed wherever it applies, so it can have no "
                    "effects. Remove the formula."
                )
        regression = Regression(terms[rate], variables[rate], table, rate, model, name)
        cases = table if by_sighting else design_data.every()
        rows, values, which = _distinct(regression.matrix(cases), fixing.values(cases))
        index = None if by_sighting else which.reshape(len(profiles), len(seasons), -1)
        table["row"] = which if index is None else index[profile[row], season, state]
        if FORMULA_RATES[rate].at_a_sighting:
            recording = np.zeros_like(encounters.days)
            recording[row, season] = table["row"]
            encounters = replace(encounters, recording=recording)
        table["mark"] = encounters.mark[row]
        counted = table.value_counts(dropna=False, sort=False).sort_index().reset_index()
        effects[rate] = Effect(regression, rows, index, counted, fixing, values)
    strata = Effects(effects).strata
    if np.prod([len(levels) for levels in strata.values()]) > MOST_LEVELS:
        raise PakakeError(
            f"models.{name}.effects: {' by '.join(strata)} makes more than {MOST_LEVELS} groups. "
            "Merge some levels, or fit the covariates in separate models."
        )
    return encounters, Effects(effects, states, retagged)


def _looked_up(
    factors: Iterable[Factor], lookup: Variables, rate: str, where: str
) -> dict[Factor, Variable]:
    variables = {factor: lookup.of(factor, where) for factor in factors}
    for variable in variables.values():
        _require_known(variable, rate, where)
    return variables


def _fixing(given: tuple[FixedValue, ...], lookup: Variables, rate: str, where: str) -> Fixing:
    rules = [(one.value, parse_condition(one.where, where) if one.where else None) for one in given]
    factors = (one.factor for _, condition in rules if condition for one in comparisons(condition))
    return Fixing(tuple(rules), _looked_up(factors, lookup, rate, where))


def _require_known(variable: Variable, rate: str, where: str) -> None:
    """What is known at a sighting is not known otherwise, and the reverse."""
    declared, at_a_sighting = variable.built_in, FORMULA_RATES[rate].at_a_sighting
    if variable.kind == "sighting" and not at_a_sighting:
        raise PakakeError(
            f"{where}: '{variable.name}' changes from season to season in {variable.place}, or is "
            "blank at her release. It is known only when she is seen, so only pup_recorded can use "
            "it."
        )
    if at_a_sighting and declared and (declared.option or declared.fact in OF_HER_TAGS):
        raise PakakeError(
            f"{where}: {FORMULA_RATES[rate].words} cannot depend on '{variable.name}'. Remove it "
            "from the formula."
        )


def refuse_names(effects: Effects, taken: set[str], model: str) -> None:
    """Stop if results would have a key for a covariate, and use its name for something else."""
    keys = set(effects.strata)
    for rate, effect in effects.of.items():
        named = (v for v in effect.regression.variables.values() if not v.built_in)
        levelled = {v.name for v in named if v.categorical or effect.regression.is_switch(v.name)}
        if FORMULA_RATES[rate].at_a_sighting:
            keys |= {name for name in levelled if effect.regression.levels(name)}
        elif not FORMULA_RATES[rate].makes_groups:  # each is stored with the rate as a prefix
            keys, taken = keys | (levelled & {"cell"}), taken | (levelled & {"cell"})
    if clashing := sorted(keys & taken):
        raise PakakeError(
            f"models.{model}.effects: results use the name '{clashing[0]}'. Rename the column."
        )


def _distinct(matrix: np.ndarray, fixed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct rows, zeros first; the fixed value of each; and which of them each row is.
    Where the rate is fixed, no effect acts."""
    fixed = np.r_[np.nan, fixed]
    matrix = np.vstack([np.zeros(matrix.shape[1]), matrix]) * np.isnan(fixed)[:, None] + 0
    columns = pd.DataFrame(np.column_stack([matrix, np.nan_to_num(fixed + 1)]))
    which = columns.groupby([columns.any(axis=1), *columns]).ngroup().to_numpy(np.int32)
    examples = np.unique(which, return_index=True)[1]
    return matrix[examples], fixed[examples], which[1:]
