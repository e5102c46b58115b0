"""The cases in which a rate applies, and the facts of each: MARK's design data.

Animals that agree in all that the formulas use share a *profile*.
"""

from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd

from pakake.config._declarations.rates import FORMULA_RATES
from pakake.tag_resight._effects.built_in import OF_HER_MARKING
from pakake.tag_resight._effects.regression import column_of
from pakake.tag_resight._effects.variables import Variable
from pakake.tag_resight.encounters import Encounters
from pakake.tag_resight.variant import Variant


def profiles_of(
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
class DesignData:
    """For any profile, season and state."""

    variant: Variant
    profiles: pd.DataFrame
    seasons: list[int]
    rate: str
    sites: list[str]
    states: tuple[int, int, int]
    facts: set[str]  # from which the built-in variables of any formula are worked out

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
        if "cohort" in self.facts:
            table["cohort"] = self.seasons[0] + (birth if self.variant.ages else entry)
        if "newly_marked_older" in self.facts:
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


def where_it_applies(
    variant: Variant, encounters: Encounters, effort: np.ndarray, rate: str
) -> np.ndarray:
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
        applies &= (encounters.followed & encounters.searches & (effort > 0))[..., None]
    if rate == "breeding":
        recruit = (encounters.age >= model.first_breeding_age - 1) | (
            model.conventions == "appendix"
        )
        applies &= (recruit & female)[..., None]
    if rate == "pup_recorded":
        applies[..., ::2] = False
        applies[..., 1] &= encounters.days > 0
    return applies
