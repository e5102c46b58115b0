"""Which parameters a variant has for a study, and which cell each of them governs."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake.study import Study
from pakake.tag_resight._effects.matrices import Effect, Effects, with_effects
from pakake.tag_resight._effects.regression import require_distinct
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.layout import NONE as NONE
from pakake.tag_resight._parameters.layout import ONE_TAG as ONE_TAG
from pakake.tag_resight._parameters.layout import TWO_TAGS as TWO_TAGS
from pakake.tag_resight._process.histories import encounters_for
from pakake.tag_resight.age_terms import (
    RATES,
    STATES,
    Term,
    age_terms,
    class_labels,
    possible_rates,
)
from pakake.tag_resight.encounters import BRAND, CHIP, TAG, UNKNOWN, Encounters
from pakake.tag_resight.variant import Variant

# What an observer has to go on. Without tag loss, the first and second serve for any tags or chip.
SEEN_BY = ("one tag", "chip", "brand", "two tags")
_MANY_DAYS = 8


@dataclass(frozen=True)
class Design:
    """A model with a study's histories, and the parameters that those call for."""

    variant: Variant
    seasons: list[int]
    effort: np.ndarray
    encounters: Encounters
    effects: Effects = field(default_factory=Effects)
    sites: tuple[str, ...] = ()  # with movement; `effort` is then the most at any site
    site_effort: np.ndarray | None = None  # by season and site
    intervals: tuple[float, ...] = ()  # in years; empty if all are 1
    # For each of its last seasons that is only planned: how many usual searches one of its days is.
    further_searches: tuple[float, ...] = ()

    @classmethod
    def build(
        cls,
        variant: Variant,
        study: Study,
        histories: pd.DataFrame,
        tables: Tables | None = None,
        name: str = "NAME",
    ) -> Self:
        """`tables` give sexes and covariates. `name` is the model's, for messages."""
        model, releases = variant.model, histories[histories["released"]]
        encounters = encounters_for(variant, study, histories)
        if tables and "M" in study.sexes and variant.breeding:
            sex = tables.cleaned("animals").set_index("animal_id")["sex"]
            encounters = replace(
                encounters, male=(releases["animal_id"].map(sex) == "M").to_numpy(int)
            )
        if model.missed_pups and max(study.effort[1:]) > 1:
            encounters = replace(
                encounters, release_days=releases["days_seen"].to_numpy().clip(min=1)
            )
        effects = Effects()
        if any(own for _, own in (*model.effects, *model.fixed)):
            if tables is None:
                raise ValueError("a model with effects needs the study's tables")
            encounters, effects = with_effects(variant, encounters, histories, tables, name)
        design = cls(variant, study.seasons, np.array(study.effort), encounters, effects)
        design = replace(design, intervals=tuple(study.intervals))
        if model.movement:
            by_site = np.array(study.site_effort)
            sites = tuple(study.sites)
            design = replace(design, effort=by_site.max(axis=1), sites=sites, site_effort=by_site)
        for rate, effect in effects.of.items():
            columns, own = cls._against_own_terms(design, rate, effect)
            require_distinct(effect.regression, columns, own, rate, name)
        return design

    def _against_own_terms(self, rate: str, effect: Effect) -> tuple[np.ndarray, np.ndarray]:
        """Its columns where it applies, and those of the model's own fixed terms."""
        model, cells = self.variant.model, effect.estimated
        if rate in RATES:
            cells = cells[["age", "bred", "pre_breeder", "row"]].drop_duplicates()
            own = self.age_design[RATES.index(rate), cells["age"], cells["bred"]]
            own = own[:, [t.kind != "knot" for t in self.terms]]
            if rate == "breeding" and model.pre_breeders:
                level, labels = layout.first_breeding_levels(self)
                never = cells[["pre_breeder"]].to_numpy()
                own = np.hstack(
                    [own * (1 - never), np.eye(len(labels))[level[cells["age"]]] * never]
                )
            return effect.rows[cells["row"]], own
        keys = [np.zeros(len(cells))]
        if rate == "sighting":  # each cell has a parameter, so only differences within one count
            adult = (cells["age"] >= model.age_classes[0]) & (model.resighting == "season_age")
            brand = cells["mark"] == BRAND if model.tag_loss else cells["mark"]
            keys = [cells["season"] * (model.resighting != "constant"), adult, cells["bred"], brand]
        if rate == "availability":
            keys = [self.availability_index[cells["age"], cells["bred"]]]
        columns = pd.DataFrame(effect.rows[cells["row"]])
        return (columns - columns.groupby(keys).transform("mean")).to_numpy(), np.zeros(
            (len(cells), 0)
        )

    @property
    def memory(self) -> str | None:
        """What last season acts on: her `presence`, or without zero inflation her `sighting`."""
        model = self.variant.model
        return (
            ("presence" if model.zero_inflation else "sighting") if model.presence_memory else None
        )

    @property
    def counts_days(self) -> bool:
        """Whether any season has more than one occasion."""
        return bool(self.effort[1:].max() > 1)

    def may_be_released_with_pup(self, age: Any) -> Any:
        """Whether a female of this age can be a breeder at her release."""
        return age >= max(self.variant.model.first_breeding_age, self.variant.ages)

    def is_adult(self, age: Any) -> Any:
        """Whether she has reached the first breeding age. Where ages are unknown, all have."""
        return age >= self.variant.model.age_classes[0] * self.variant.ages

    @cached_property
    def n_ages(self) -> int:
        """From 0 to the oldest that any animal could reach."""
        return int(self.encounters.age.max()) + 1

    @property
    def n_bred(self) -> int:
        """The number of breeding states."""
        return 2 if self.variant.breeding else 1

    @property
    def n_tags(self) -> int:
        """The number of tag counts that it tells apart."""
        return 3 if self.variant.model.tag_loss else 1

    @cached_property
    def possible(self) -> np.ndarray:
        """By rate, age and breeding state: False where the rate is zero by construction."""
        return possible_rates(self.variant, self.n_ages)

    @cached_property
    def terms(self) -> list[Term]:
        """Fixed terms first, then knots."""
        return sorted(age_terms(self.variant, self.n_ages), key=lambda term: term.kind == "knot")

    @cached_property
    def age_design(self) -> np.ndarray:
        """By rate, age, breeding state and term."""
        design = np.zeros((*self.possible.shape, len(self.terms)))
        for column, term in enumerate(self.terms):
            design[term.rate, :, term.bred, column] = term.values
        return design

    @cached_property
    def varies_by_year(self) -> np.ndarray:
        """By rate, age and breeding state. Juvenile breeding has no year effect, and nor has a
        rate that is fixed, or whose formula gives each season a value."""
        varies = self.possible & self.variant.model.year_effects
        for index, rate in enumerate(RATES):
            if effect := self.effects.of.get(rate):
                varies[index] &= not effect.regression.has_each_season
                fixed = np.setdiff1d(effect.at_risk["bred"], effect.estimated["bred"])
                varies[index, :, fixed] = False
        varies[1, : self.variant.model.first_breeding_age] = False
        return varies

    @cached_property
    def year_groups(self) -> list[tuple[int, int]]:
        """The rate and breeding state of each set of year effects."""
        return [(int(r), int(b)) for r, b in np.argwhere(self.varies_by_year.any(axis=1))]

    @cached_property
    def knot_groups(self) -> list[int]:
        """The rates whose splines have knots. Each has an SD for them."""
        return sorted({term.rate for term in self.terms if term.kind == "knot"})

    @cached_property
    def seen_by(self) -> np.ndarray:
        """By mark and tag count: her place in SEEN_BY, or NONE if nothing identifies her."""
        if not self.variant.model.tag_loss:
            return np.array([[TAG], [CHIP], [BRAND]])
        return np.array([[NONE, ONE_TAG, TWO_TAGS], [CHIP, ONE_TAG, TWO_TAGS], [BRAND] * 3])

    @cached_property
    def can_be_bred(self) -> np.ndarray:
        """By age and breeding state: whether a living animal can be in it after a season."""
        reached = np.ones((self.n_ages, 2), dtype=bool)
        reached[:, 1] = self.possible[1].any(axis=1) | (
            layout.first_breeding_levels(self)[0] != NONE
        )
        if self.variant.ages:
            reached[:, 1] = np.r_[False, reached[:-1, 1]]
        return reached

    @cached_property
    def _sighting(self) -> tuple[np.ndarray, pd.DataFrame]:
        model, encounters = self.variant.model, self.encounters
        row, season = np.nonzero(
            encounters.followed & encounters.searches & layout.may_be_searched(self)
        )
        at_risk = np.zeros((len(self.seasons), self.n_ages, 3), dtype=bool)
        at_risk[season, encounters.age[row, season], encounters.mark[row]] = True
        used = at_risk[:, :, None, :, None] & self.can_be_bred[:, :, None, None]
        used = used & (self.seen_by != NONE)
        season, age, bred, mark, tags = np.nonzero(used)
        keys = [
            self.seen_by[mark, tags],
            (age >= model.age_classes[0]) * (model.resighting == "season_age"),
            bred,
            season * (model.resighting != "constant"),
        ]
        cells, which = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
        index = np.full(used.shape, NONE)
        index[used] = which
        return index, pd.DataFrame(cells, columns=["seen_by", "adult", "bred", "season"])

    @property
    def sighting_index(self) -> np.ndarray:
        """By season, age, breeding state, mark and tag count: the row of `sighting_cells`."""
        return self._sighting[0]

    @property
    def sighting_cells(self) -> pd.DataFrame:
        """Cells that some animal could be in. Two-tag cells come last, in one-tag order."""
        return self._sighting[1]

    @cached_property
    def empty_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Free sighting cells of many days in which no one was seen, and their mean effort.

        Their posterior has a second mode, in which p is high and no animal was there.
        """
        effort = self.effort[self.sighting_cells["season"]][: layout.n_free_cells(self)].astype(
            float
        )
        if self.variant.model.resighting == "constant":
            effort[:] = self.effort[1:].mean()
        alone = not self.variant.model.pooled_sighting  # a pooled cell is held by the others
        empty = np.setdiff1d(
            np.flatnonzero((effort >= _MANY_DAYS) & alone), layout.sightings(self)[0]
        )
        return empty, effort[empty]

    @cached_property
    def _availability(self) -> tuple[np.ndarray, list[str]]:
        model = self.variant.model
        if not model.zero_inflation:
            return np.full((self.n_ages, 2), NONE), []
        age, bred = np.indices((self.n_ages, 2))
        bred = bred * self.variant.breeding
        names = ["all ages"]
        member = np.zeros_like(age)
        if self.variant.ages:
            names = [f"age {label}" for label in class_labels(model.age_classes)]
            member = np.searchsorted(model.age_classes, age, side="right")
            bred = bred * (member > 0)
        classes, index = np.unique(2 * member + bred, return_inverse=True)
        split = [self.variant.breeding and not (self.variant.ages and c == 0) for c in classes]
        labels = [
            names[c // 2] + (f", {STATES[c % 2]}" if by_state else "")
            for c, by_state in zip(classes, split, strict=True)
        ]
        return index, labels

    @property
    def availability_index(self) -> np.ndarray:
        """By age and breeding state: the place in `availability_labels`."""
        return self._availability[0]

    @property
    def availability_labels(self) -> list[str]:
        """The classes of age and state that have a chance of being present."""
        return self._availability[1]

    @cached_property
    def release_groups(self) -> list[tuple[bool, bool]]:
        """Kinds of release with uncounted tags: whether a pup, and whether tags are her only mark.

        Each kind has an estimated distribution of tag counts.
        """
        encounters = self.encounters
        uncounted = (encounters.at_release(encounters.tags) == UNKNOWN) & (
            encounters.last > encounters.first
        )
        pup = encounters.at_release(encounters.age)[uncounted] == 0
        return sorted(
            set(zip(pup.tolist(), (encounters.mark[uncounted] == TAG).tolist(), strict=True))
        )
