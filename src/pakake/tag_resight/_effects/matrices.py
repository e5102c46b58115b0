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
from pakake.errors import PakakeError
from pakake.tag_resight._effects.formulas import parse
from pakake.tag_resight._effects.regression import MOST_LEVELS, Regression, column_of
from pakake.tag_resight._effects.variables import (
    OF_HER_STATE,
    OF_HER_TAGS,
    UNKNOWN_LEVEL,
    Variable,
    Variables,
    in_order,
)
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.variant import Variant

RATES = ("survival", "breeding", "sighting", "pup_recorded", "tag_loss", "recovery")
OF_AN_INTERVAL = (
    "survival",
    "breeding",
    "tag_loss",
    "recovery",
)  # they go by the season it starts in


@dataclass(frozen=True)
class Effect:
    """One rate's formula."""

    regression: Regression
    rows: np.ndarray  # the distinct rows of its design matrix
    # The row, by profile, season and `Effects.situation`. None if it differs between sightings.
    index: np.ndarray | None
    at_risk: pd.DataFrame  # the situations in which it applies, each with its `row` and `count`


@dataclass(frozen=True)
class Effects:
    of: dict[str, Effect] = field(default_factory=dict)
    states: tuple[int, int, int] = (1, 1, 2)  # how many values of site, pre_breeder and bred count
    retagged: np.ndarray | None = None  # by profile and season: her profile if she gets new tags

    def situation(self, bred: Any, pre_breeder: Any, site: Any) -> Any:
        """The number of her state, among those that the formulas tell apart."""
        sites, kinds, _ = self.states
        return ((site % sites) * kinds + pre_breeder % kinds) * 2 + bred

    def labels(self, *rates: str) -> list[tuple[str, str]]:
        """The rate and term of each coefficient, in Stan's order."""
        chosen = [rate for rate in rates or RATES if rate in self.of]
        return [(rate, label) for rate in chosen for label in self.of[rate].regression.labels]

    @property
    def scale(self) -> np.ndarray:
        return np.concatenate([[], *(effect.regression.scale for effect in self.of.values())])

    @property
    def strata(self) -> dict[str, list[str]]:
        """The levels of each covariate that puts animals in groups. Rates are given for each."""
        found = self._categories
        room = MOST_LEVELS // int(np.prod([len(levels) for levels in found.values()]))
        for name in self._switches:
            if room >= 2:
                found[name], room = ["0", "1"], room // 2
        return found

    @property
    def _categories(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for effect in (self.of[rate] for rate in RATES[:4] if rate in self.of):
            for name, variable in effect.regression.variables.items():
                if variable.categorical and variable.kind == "animal":
                    levels = [*found.get(name, []), *effect.regression.levels(name)]
                    found[name] = in_order(pd.Series(levels))
        return found

    @property
    def _switches(self) -> dict[str, Variable]:
        """Covariates of animals that are 0 or 1, and act on survival or breeding."""
        regressions = [self.of[rate].regression for rate in RATES[:2] if rate in self.of]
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
        return self.of[rate].rows if rate in self.of else np.zeros((1, 0))

    def row_of(self, rate: str, profile: np.ndarray, season: np.ndarray) -> np.ndarray:
        """The row for each of these, and for each `situation`."""
        index = self.of[rate].index if rate in self.of else None
        if index is None:
            return np.zeros((*np.broadcast(profile, season).shape, prod(self.states)), np.int32)
        return index[profile, season]


def with_effects(
    variant: Variant, found: Encounters, histories: pd.DataFrame, tables: Tables, name: str
) -> tuple[Encounters, Effects]:
    """The histories with their profiles, and the effects. `name` is the model's, for messages."""
    formulas = {rate: text for rate in RATES if (text := getattr(variant.model.effects, rate))}
    where = {rate: f"models.{name}.effects.{rate}" for rate in formulas}
    terms = {rate: t for rate, text in formulas.items() if (t := parse(text, where[rate]))}
    if not terms:
        return found, Effects()
    releases = histories[histories["released"]]
    ids = releases["animal_id"].to_numpy()
    lookup = Variables(tables, pd.Index(pd.unique(ids)), variant.model)
    variables = {
        rate: {factor: lookup.of(factor, where[rate]) for term in terms[rate] for factor in term}
        for rate in terms
    }
    for rate, used in variables.items():
        for one in (v for v in used.values() if v.kind == "sighting" and rate != "pup_recorded"):
            raise PakakeError(
                f"{where[rate]}: '{one.name}' changes from season to season in {one.place}, or is "
                "blank at her release. It is known only when she is seen, so only pup_recorded "
                "can use it."
            )
    for one in variables.get("pup_recorded", {}).values():
        if one.kind == "moment" and one.name in (*OF_HER_STATE, *OF_HER_TAGS):
            raise PakakeError(
                f"{where['pup_recorded']}: the recording of a pup cannot depend on '{one.name}'. "
                "Remove it from the formula."
            )
    every = [variable for used in variables.values() for variable in used.values()]
    named, seasons = {v.name for v in every if v.kind == "moment"}, tables.study.seasons
    tagged = releases["tagged_season"] - seasons[0] if named.intersection(OF_HER_TAGS) else None
    profile, profiles, retagged = _profiles(variant, found, ids, every, tagged)
    sites = tables.study.sites if "current_site" in named else [""]
    states = len(sites), 1 + variant.model.pre_breeders, 2
    found, effects = replace(found, profile=profile), {}
    for rate in terms:
        older = "newly_marked_older" in named
        situations = _Situations(variant, profiles, seasons, rate, sites, states, older)
        by_sighting = [v for v in variables[rate].values() if v.kind == "sighting"]
        applies = _at_risk(variant, found, np.array(tables.study.effort), rate)
        row, season, state = np.nonzero(np.tile(applies, len(sites)))
        table = situations.at(profile[row], season, state)
        for variable in by_sighting:
            keys = pd.MultiIndex.from_arrays([ids[row], table["season"].astype(float)])
            values = variable.values.reindex(keys).reset_index(drop=True)  # type: ignore[union-attr]
            table[column_of(variable)] = (
                values.fillna(UNKNOWN_LEVEL) if variable.categorical else values
            )
        regression = Regression(terms[rate], variables[rate], table, where[rate])
        rows, which = _distinct(regression.matrix(table if by_sighting else situations.every()))
        index = None if by_sighting else which.reshape(len(profiles), len(seasons), -1)
        table["row"] = which if index is None else index[profile[row], season, state]
        if rate == "pup_recorded":
            recording = np.zeros_like(found.days)
            recording[row, season] = table["row"]
            found = replace(found, recording=recording)
        table["mark"] = found.mark[row]
        counted = table.value_counts(dropna=False, sort=False).sort_index().reset_index()
        effects[rate] = Effect(regression, rows, index, counted)
    strata = Effects(effects).strata
    keys = {"hidden_class": variant.model.hidden_classes, "pre_breeder": variant.model.pre_breeders}
    keys |= dict.fromkeys(["current_site", "from_site", "to_site"], variant.model.movement)
    for key in filter(keys.get, strata):
        raise PakakeError(
            f"models.{name}.effects: results use the name '{key}'. Rename the column."
        )
    if np.prod([len(levels) for levels in strata.values()]) > MOST_LEVELS:
        raise PakakeError(
            f"models.{name}.effects: {' by '.join(strata)} makes more than {MOST_LEVELS} groups. "
            "Merge some levels, or fit the covariates in separate models."
        )
    return found, Effects(effects, states, retagged)


def _profiles(
    variant: Variant,
    found: Encounters,
    ids: np.ndarray,
    variables: list[Variable],
    tagged: pd.Series | None,
) -> tuple[np.ndarray, pd.DataFrame, np.ndarray | None]:
    """Each history's profile; what each profile is, in order of content alone; and, if the season
    of her tagging counts, `Effects.retagged`."""
    birth = (found.first - found.at_release(found.age)) * variant.ages
    entry = pd.Series(found.first).groupby(ids).transform("min").to_numpy()
    marks_entry = any(variable.name.startswith("newly_marked") for variable in variables)
    table = pd.DataFrame({"birth": birth, "entry": entry if marks_entry else -2})
    for variable in variables:
        if variable.kind == "animal":
            table[column_of(variable)] = variable.values.loc[ids].to_numpy()  # type: ignore[union-attr]
    if tagged is not None:  # a replicate may retag anyone, in any season in which someone was
        seasons = pd.DataFrame({"tagged": np.unique(found.first[found.first > entry])})
        possible = table.drop_duplicates().merge(seasons, "cross")
        table = pd.concat([table.assign(tagged=tagged.to_numpy()), possible], ignore_index=True)
    profile = table.groupby(list(table)).ngroup().to_numpy()
    profiles = table.iloc[np.unique(profile, return_index=True)[1]].reset_index(drop=True)
    if tagged is None:
        return profile, profiles, None
    kin = profiles.groupby([name for name in profiles if name != "tagged"]).ngroup()
    retagged = np.arange(len(profiles))[:, None].repeat(found.days.shape[1], axis=1)
    for season in seasons["tagged"]:
        retagged[:, season] = profiles.index[profiles["tagged"] == season][kin]
    return profile[: len(found)], profiles, retagged


@dataclass(frozen=True)
class _Situations:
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
        start = season - (self.rate not in OF_AN_INTERVAL)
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
        shape = len(self.profiles), len(self.seasons), prod(self.states)
        return self.at(*np.indices(shape).reshape(3, -1))


def _at_risk(variant: Variant, found: Encounters, effort: np.ndarray, rate: str) -> np.ndarray:
    """By history, season and her situation at one site: whether the rate could apply."""
    model, female = variant.model, found.females[:, None]
    adult = found.age >= model.first_breeding_age
    if rate == "pup_recorded" and model.conventions == "appendix":  # where juveniles may breed
        adult |= found.age > 0
    may_be_bred = adult & female & variant.breeding
    applies = np.stack([np.ones_like(adult), may_be_bred], axis=-1)
    if model.pre_breeders:
        applies[..., 0] = (found.age > model.first_breeding_age) | ~female
        never_bred = np.stack([np.ones_like(adult) & female, np.zeros_like(adult)], axis=-1)
        applies = np.concatenate([applies, never_bred], axis=-1)
    if rate in OF_AN_INTERVAL:
        applies &= np.roll(found.followed, -1, axis=1)[..., None]
    else:
        applies &= (found.followed & (effort > 0))[..., None]
    if rate == "breeding":
        recruit = (found.age >= model.first_breeding_age - 1) | (model.conventions == "appendix")
        applies &= (recruit & female)[..., None]
    if rate == "pup_recorded":
        applies[..., ::2] = False
        applies[..., 1] &= found.days > 0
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
