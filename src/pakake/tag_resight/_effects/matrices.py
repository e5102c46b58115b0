"""A model's formulas, as rows of design matrices that its animals point to.

Animals that agree in all that the formulas use share a *profile*. Row 0 of each matrix is all
zeros, so a covariate that acts only on pups leaves the rest of life shared by everyone.
"""

from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake.config._declarations.rates import FORMULA_RATES
from pakake.config._declarations.terms import parse
from pakake.errors import PakakeError
from pakake.tag_resight._effects.built_in import OF_HER_MARKING, OF_HER_TAGS
from pakake.tag_resight._effects.regression import MOST_LEVELS, Regression, column_of
from pakake.tag_resight._effects.variables import UNKNOWN_LEVEL, Variable, Variables, in_order
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.variant import Variant


@dataclass(frozen=True)
class Effect:
    """One rate's formula."""

    regression: Regression
    rows: np.ndarray  # the distinct rows of its design matrix
    # The row, by profile, season and `Effects.state_number`. None if it differs between sightings.
    index: np.ndarray | None
    at_risk: pd.DataFrame  # the design data where it applies, each with its `row` and `count`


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
        """The rate and term of each coefficient, in Stan's order."""
        chosen = [rate for rate in rates or FORMULA_RATES if rate in self.of]
        return [(rate, label) for rate in chosen for label in self.of[rate].regression.labels]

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
    formulas = {rate: text for rate, text in variant.model.effects if text}
    where = {rate: f"models.{name}.effects.{rate}" for rate in formulas}
    terms = {rate: t for rate, text in formulas.items() if (t := parse(text, where[rate]))}
    if not terms:
        return encounters, Effects()
    releases = histories[histories["released"]]
    ids = releases["animal_id"].to_numpy()
    lookup = Variables(tables, pd.Index(pd.unique(ids)), variant.model)
    variables = {
        rate: {factor: lookup.of(factor, where[rate]) for term in terms[rate] for factor in term}
        for rate in terms
    }
    for rate, used in variables.items():
        for variable in used.values():
            _require_known(variable, rate, where[rate])
    every = [variable for used in variables.values() for variable in used.values()]
    facts, seasons = {v.built_in.fact for v in every if v.built_in}, tables.study.seasons
    tagged = releases["tagged_season"] - seasons[0] if facts.intersection(OF_HER_TAGS) else None
    profile, profiles, retagged = _profiles(variant, encounters, ids, every, tagged)
    sites = tables.study.sites if "current_site" in facts else [""]
    states = len(sites), 1 + variant.model.pre_breeders, 2
    encounters, effects = replace(encounters, profile=profile), {}
    for rate in terms:
        older = "newly_marked_older" in facts
        design_data = _DesignData(variant, profiles, seasons, rate, sites, states, older)
        by_sighting = [v for v in variables[rate].values() if v.kind == "sighting"]
        applies = _at_risk(variant, encounters, np.array(tables.study.effort), rate)
        row, season, state = np.nonzero(np.tile(applies, len(sites)))
        table = design_data.at(profile[row], season, state)
        for variable in by_sighting:
            keys = pd.MultiIndex.from_arrays([ids[row], table["season"].astype(float)])
            values = variable.values.reindex(keys).reset_index(drop=True)  # type: ignore[union-attr]
            table[column_of(variable)] = (
                values.fillna(UNKNOWN_LEVEL) if variable.categorical else values
            )
        regression = Regression(terms[rate], variables[rate], table, rate, name)
        rows, which = _distinct(regression.matrix(table if by_sighting else design_data.every()))
        index = None if by_sighting else which.reshape(len(profiles), len(seasons), -1)
        table["row"] = which if index is None else index[profile[row], season, state]
        if FORMULA_RATES[rate].at_a_sighting:
            recording = np.zeros_like(encounters.days)
            recording[row, season] = table["row"]
            encounters = replace(encounters, recording=recording)
        table["mark"] = encounters.mark[row]
        counted = table.value_counts(dropna=False, sort=False).sort_index().reset_index()
        effects[rate] = Effect(regression, rows, index, counted)
    strata = Effects(effects).strata
    if np.prod([len(levels) for levels in strata.values()]) > MOST_LEVELS:
        raise PakakeError(
            f"models.{name}.effects: {' by '.join(strata)} makes more than {MOST_LEVELS} groups. "
            "Merge some levels, or fit the covariates in separate models."
        )
    return encounters, Effects(effects, states, retagged)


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


def _profiles(
    variant: Variant,
    encounters: Encounters,
    ids: np.ndarray,
    variables: list[Variable],
    tagged: pd.Series | None,
) -> tuple[np.ndarray, pd.DataFrame, np.ndarray | None]:
    """Each history's profile; what each profile is, in order of content alone; and, if the season
    of her tagging counts, `Effects.retagged`."""
    birth = (encounters.first - encounters.at_release(encounters.age)) * variant.ages
    entry = pd.Series(encounters.first).groupby(ids).transform("min").to_numpy()
    marks_entry = any(v.built_in and v.built_in.fact in OF_HER_MARKING for v in variables)
    table = pd.DataFrame({"birth": birth, "entry": entry if marks_entry else -2})
    for variable in variables:
        if variable.kind == "animal":
            table[column_of(variable)] = variable.values.loc[ids].to_numpy()  # type: ignore[union-attr]
    if tagged is not None:  # a replicate may retag anyone, in any season in which someone was
        seasons = pd.DataFrame({"tagged": np.unique(encounters.first[encounters.first > entry])})
        possible = table.drop_duplicates().merge(seasons, "cross")
        table = pd.concat([table.assign(tagged=tagged.to_numpy()), possible], ignore_index=True)
    profile = table.groupby(list(table)).ngroup().to_numpy()
    profiles = table.iloc[np.unique(profile, return_index=True)[1]].reset_index(drop=True)
    if tagged is None:
        return profile, profiles, None
    kin = profiles.groupby([name for name in profiles if name != "tagged"]).ngroup()
    retagged = np.arange(len(profiles))[:, None].repeat(encounters.days.shape[1], axis=1)
    for season in seasons["tagged"]:
        retagged[:, season] = profiles.index[profiles["tagged"] == season][kin]
    return profile[: len(encounters)], profiles, retagged


@dataclass(frozen=True)
class _DesignData:
    """For any profile, season and state."""

    variant: Variant
    profiles: pd.DataFrame
    seasons: list[int]
    rate: str
    sites: list[str]
    states: tuple[int, int, int]
    sets_older_apart: bool  # whether a formula names newly_marked_older

    def at(self, profile: np.ndarray, season: np.ndarray, state: np.ndarray) -> pd.DataFrame:
        site, pre_breeder, bred = np.unravel_index(state, self.states)
        table = self.profiles.iloc[profile].reset_index(drop=True)
        birth, entry = table.pop("birth"), table.pop("entry")
        # She is sighted in the season that ends an interval.
        start = season - (not FORMULA_RATES[self.rate].of_an_interval)
        if "tagged" in table:
            tagged = table.pop("tagged")
            table["tag_age"] = (season - tagged).clip(lower=0)
            table["newly_tagged"] = 1 * (start == tagged)
        if self.sets_older_apart:
            a_pup = (entry == birth) & self.variant.ages
            table["newly_marked_older"] = 1 * ((start == entry) & ~a_pup)
        if len(self.sites) > 1:
            table["current_site"] = np.take(self.sites, site)
        return table.assign(
            season=self.seasons[0] + season,
            age=(season - birth).clip(lower=0) * self.variant.ages,
            bred=bred,
            newly_marked=1 * (start == entry),
            pre_breeder=pre_breeder,
        )

    def every(self) -> pd.DataFrame:
        """By profile, then season, then state."""
        shape = len(self.profiles), len(self.seasons), prod(self.states)
        return self.at(*np.indices(shape).reshape(3, -1))


def _at_risk(variant: Variant, encounters: Encounters, effort: np.ndarray, rate: str) -> np.ndarray:
    """By history, season and her state at one site: whether the rate could apply."""
    model, female = variant.model, encounters.females[:, None]
    adult = encounters.age >= model.first_breeding_age
    if rate == "pup_recorded" and model.conventions == "appendix":  # where juveniles may breed
        adult |= encounters.age > 0
    may_be_bred = adult & female & variant.breeding
    applies = np.stack([np.ones_like(adult), may_be_bred], axis=-1)
    if model.pre_breeders:
        applies[..., 0] = (encounters.age > model.first_breeding_age) | ~female
        never_bred = np.stack([np.ones_like(adult) & female, np.zeros_like(adult)], axis=-1)
        applies = np.concatenate([applies, never_bred], axis=-1)
    if FORMULA_RATES[rate].of_an_interval:
        applies &= np.roll(encounters.followed, -1, axis=1)[..., None]
    else:
        applies &= (encounters.followed & (effort > 0))[..., None]
    if rate == "breeding":
        recruit = (encounters.age >= model.first_breeding_age - 1) | (
            model.conventions == "appendix"
        )
        applies &= (recruit & female)[..., None]
    if rate == "pup_recorded":
        applies[..., ::2] = False
        applies[..., 1] &= encounters.days > 0
    return applies


def _distinct(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows, zeros first, and which of them each row is."""
    columns = pd.DataFrame(np.vstack([np.zeros(matrix.shape[1]), matrix]))
    which = columns.groupby([columns.any(axis=1), *columns]).ngroup().to_numpy(np.int32)
    return columns.to_numpy()[np.unique(which, return_index=True)[1]], which[1:]


def stacked_rows(effects: Effects) -> np.ndarray:
    """Survival's rows and then breeding's, with the columns of both."""
    survival, breeding = effects.rows("survival"), effects.rows("breeding")
    return np.block(
        [
            [survival, np.zeros((len(survival), breeding.shape[1]))],
            [np.zeros((len(breeding), survival.shape[1])), breeding],
        ]
    )
