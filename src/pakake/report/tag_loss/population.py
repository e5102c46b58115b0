"""Numbers alive, from sampled states, scaled by the share of each cohort that was tagged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from pakake._declaring import Fit
from pakake.figures.values import quantiles
from pakake.report.tag_resight.view import View

_TINY = 1e-9  # the prior adds no animal, so none is alive before her cohort is born


@dataclass(frozen=True)
class Population:
    """Draws of the numbers alive in each cohort."""

    fit: Fit
    tagged: xr.DataArray  # by draw, cohort and season
    alive: xr.DataArray  # the same, scaled if that is possible
    share: pd.Series | None  # of each cohort that was tagged; None if not scaled
    lacking: list[int]  # cohorts that the pup production table leaves out
    min_age: int

    @property
    def cohorts(self) -> list[int]:
        """The birth seasons that are counted."""
        return self.alive["cohort"].data.tolist()

    @property
    def total(self) -> xr.DataArray:
        """By draw and season, the number that have reached `min_age`."""
        old_enough = self.alive["season"] - self.alive["cohort"] >= self.min_age
        counted = (self.alive * old_enough).sum("cohort")
        return counted.sel(season=old_enough.any("cohort"))


def population(view: View) -> Population | None:
    """The numbers alive, or None if no animal entered as a pup."""
    results, settings = view.results, view.results.config.population
    fit = Fit(view.definitions[0], settings.model)
    fit = fit if fit in view.fits else view.lead
    tagged = results.check_draws(fit)["alive"]
    if not tagged.sizes["cohort"]:
        return None
    animals = results.cleaned("animals")
    dead = animals["birth_season"][animals["dead_pup"] & animals["marked_as_pup"]].value_counts()
    entered = tagged.isel(draw=0).max("season").to_series()
    of_their_sex = {("M",): 1 - settings.female_share, ("F", "M"): 1.0}
    born = pd.Series(view.study.pup_production, dtype=float).reindex(entered.index)
    born *= of_their_sex.get(tuple(view.study.sexes), settings.female_share)
    # Pups found dead were among those tagged, and are among those born.
    share = ((entered + dead.reindex(entered.index, fill_value=0)) / born).clip(upper=1).dropna()
    lacking = born.index[born.isna()].tolist()
    if share.empty:
        return Population(fit, tagged, tagged, None, lacking, settings.min_age)
    alive = _with_the_untagged(tagged, entered, share)
    return Population(fit, tagged, alive, share, lacking, settings.min_age)


def _with_the_untagged(tagged: xr.DataArray, entered: pd.Series, share: pd.Series) -> xr.DataArray:
    """On average this is the tagged animals over their share. But they are only a sample, so the
    number of the others that survive is beta-binomial, given theirs."""
    tagged, rng = tagged.sel(cohort=share.index), np.random.default_rng(0)
    marked, untagged = (
        xr.DataArray(numbers.reindex(share.index))
        .broadcast_like(tagged)
        .transpose(*tagged.dims)
        .data
        for numbers in (entered, (entered / share - entered).round())
    )
    survival = rng.beta(tagged.data + _TINY, marked - tagged.data + _TINY)
    return tagged + rng.binomial(untagged.astype(int), survival)


def numbers(view: View, found: Population, cohort: int | None = None) -> pd.DataFrame:
    """One cohort's numbers by season, or the total's; with the true count, if it is known."""
    draws = (
        found.total
        if cohort is None
        else found.alive.sel(cohort=cohort, season=slice(cohort, None))
    )
    table = quantiles(draws.transpose("draw", "season").data, season=draws["season"].data)
    truth = view.results.truth
    if truth is not None and "cohort" in truth and "M" not in view.study.sexes:  # it is of females
        true = truth[
            truth["quantity"] == ("tagged_alive" if found.share is None else "females_alive")
        ]
        true = true[true["cohort"].isin(found.cohorts if cohort is None else [cohort])]
        true = true[true["season"] - true["cohort"] >= (found.min_age if cohort is None else 0)]
        table["truth"] = table["season"].map(true.groupby("season")["value"].sum())
    return table
