"""A report's tag-resight fits, and the ages and seasons at which each is worth showing."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import pandas as pd
import xarray as xr

from pakake._declaring import Fit
from pakake._words.macros import say
from pakake.config._declarations.informing import YEARS_INTO_LAST_CLASS, prime_age
from pakake.reading.values import simplify
from pakake.report._common.naming import definition_shown, model_name
from pakake.report.results import Results
from pakake.report.tag_resight._shared import summaries
from pakake.tag_resight._effects.built_in import BUILT_IN
from pakake.tag_resight.age_terms import class_labels
from pakake.tag_resight.design import Design
from pakake.tag_resight.variant import Variant


@dataclass(frozen=True)
class Group:
    """Animals that share a rate: one row of a table, or one figure."""

    rate: str
    bred: int
    age: int | None  # the age whose rate stands for them
    ages: range | None  # None: all ages
    age_label: str
    state_label: str

    @property
    def who(self) -> str:
        """Their label, such as 'breeders aged 4-14'."""
        if self.ages == range(1):
            return "pups"
        return f"{self.state_label} aged {self.age_label}" if self.ages else self.state_label

    @property
    def keys(self) -> dict[str, Any]:
        """The keys of their rows in a summary."""
        return {"age": self.age, "bred": self.bred}


class View:
    """The tag-resight fits of one report."""

    def __init__(self, results: Results) -> None:
        self.results, self.study, plan = results, results.study, results.plan
        listed = getattr(results.settings, "models", ())
        # Fits that only test assumptions stand outside the paper's figures and comparisons.
        self.fits = [f for f in plan.fits if f not in plan.assumptions or f.model in listed]
        self.design = cache(self._design)
        self.definitions = list(dict.fromkeys(fit.definition for fit in self.fits))

    def variant(self, fit: Fit) -> Variant:
        """Its model, less the parts that these data cannot inform."""
        return summaries.variant_of(self.results, fit)

    def _design(self, fit: Fit) -> Design:
        tables = self.results.tables
        histories = tables.histories(fit.definition)
        return Design.build(self.variant(fit), self.study, histories, tables, fit.model)

    def names(self, fit: Fit, rate: str) -> set[str]:
        """The variables in its formula for a rate, or in the conditions of its fixed values."""
        return {factor.variable for factor in summaries.factors_behind(self.results, fit, rate)}

    def rate_draws(self, fit: Fit, group: Group) -> xr.DataArray:
        """A group's mean rate in the seasons that identify it, by chain, draw and state."""
        return summaries.draws_of_rate(self.results, fit, group.rate, group.age, by_season=False)

    @cached_property
    def assumed(self) -> list[Fit]:
        """The fits that test the leading one's assumptions."""
        return [fit for fit in self.results.plan.assumptions if fit != self.lead]

    def primary(self, definition: str) -> list[Fit]:
        """A definition's fits that are not exploratory; or all of them, if every one is."""
        fits = [fit for fit in self.fits if fit.definition == definition]
        return [fit for fit in fits if not self.variant(fit).model.exploratory] or fits

    def featured(self, definition: str) -> list[Fit]:
        """Models whose rates are shown: all but those that another extends by zero inflation."""
        fits = self.primary(definition)
        return [fit for fit in fits if self.zero_inflated_twin(fit) not in fits]

    def zero_inflated_twin(self, fit: Fit) -> Fit | None:
        """The fit that differs from this one only by having zero inflation, if there is one."""
        own = self.variant(fit)
        if own.model.zero_inflation:
            return None
        twin = Variant(
            own.model.model_copy(update={"zero_inflation": True}), own.breeding, own.ages
        )
        others = (other for other in self.fits if other.definition == fit.definition)
        return next((other for other in others if self.variant(other).same_model(twin)), None)

    @cached_property
    def lead(self) -> Fit:
        """The model behind the headline figures. The order of the configuration decides, so
        that they stay comparable from year to year."""
        return self.featured(self.definitions[0])[0]

    @cached_property
    def exploratory(self) -> list[Fit]:
        """The fits that are not `primary`."""
        return [fit for fit in self.fits if fit not in self.primary(fit.definition)]

    def named(self, fit: Fit, of_sighting: bool = False) -> str:
        """A caption's sentence on which model, definition and animals its estimates are of."""
        name = model_name(self.results, fit)
        definition = definition_shown(self.results, fit.definition)
        if of_sighting:
            first_levels = [(key, levels[0]) for key, levels in self.results.strata(fit).items()]
            return say.tag_resight.source_of_sighting(name, definition, first_levels)
        return say.tag_resight.source(
            name, definition, list(summaries.rate_strata(self.results, fit))
        )

    def states(self, fit: Fit) -> list[str]:
        """The labels of its breeding states; or one label for all, if it has none."""
        everyone = {"F": "females", "M": "males", None: "animals"}[self.results.settings.study.sex]
        return ["non-breeders", "breeders"] if self.variant(fit).breeding else [everyone]

    def rates(self, fit: Fit) -> list[str]:
        """Survival, and breeding if the fit has breeding states."""
        return ["survival", "breeding"] if self.variant(fit).breeding else ["survival"]

    @cached_property
    def at_risk(self) -> set[tuple[int, int]]:
        """Each season and age at which some animal could begin an interval."""
        pairs = self.results.cleaned("records")[["season", "age"]].dropna().drop_duplicates()
        return {(s, a) for s, a in pairs.itertuples(index=False) if s < self.study.seasons[-1]}

    def groups(
        self, fit: Fit, rate: str, recruits: bool = False, pups_apart: bool = False
    ) -> list[Group]:
        """By breeding state, then age. `recruits` adds breeding at the first breeding age."""
        groups = self._groups(fit, rate, recruits)
        own_rate = bool(self.names(fit, rate) & {"pup", simplify("newly_marked")})
        own_rate |= self.variant(fit).model.age != "constant" and self._varies_with_age(fit, rate)
        apart = rate == "survival" and (pups_apart or own_rate) and self.study.has_ages
        if not (apart and groups) or groups[0].bred or 0 not in self.study.ages_at_risk:
            return groups
        first, *rest = groups
        pups = replace(first, age=0, ages=range(1), age_label="0")
        if first.ages and first.ages.start:
            return [pups, *groups]
        older = range(1, first.ages.stop if first.ages else self.study.oldest_age + 1)
        label = "1+" if not first.ages else f"1–{older[-1]}" if len(older) > 1 else "1"
        others = replace(first, age=max(first.age or 0, 1), ages=older, age_label=label)
        return [pups, others, *rest] if older else [pups, *rest]

    def _groups(self, fit: Fit, rate: str, recruits: bool) -> list[Group]:
        model, states = self.variant(fit).model, self.states(fit)
        if rate not in self.rates(fit):
            return []
        if model.age == "constant":
            return self._without_classes(fit, rate)
        first, groups = model.age_classes[0], []
        bounds = zip((0, *model.age_classes), (*model.age_classes, None), strict=True)
        for label, (low, high) in zip(class_labels(model.age_classes), bounds, strict=True):
            age = low + YEARS_INTO_LAST_CLASS if high is None else (low + high - 1) // 2
            age = min(age, self.study.oldest_followed)
            ages = range(low, high or self.study.oldest_age + 1)
            level = model.age == "classes" or (
                low == 0 and model.age != "quadratic" and not model.age.endswith("_all")
            )
            level = level and not self._varies_with_age(fit, rate)
            if low == 0 and rate == "breeding":
                age, level = first - 1, False
            if low <= age <= self.study.oldest_followed and (low or rate == "survival" or recruits):
                if not level:
                    ages, label = range(age, age + 1), str(age)
                for bred, state in enumerate(states[: 2 if low else 1]):
                    groups.append(Group(rate, bred, age, ages, label.replace("-", "–"), state))
        if rate == "breeding" and model.pre_breeders:  # a younger non-breeder has never bred
            groups = [
                group if group.bred else replace(group, state_label="experienced non-breeders")
                for group in groups
                if group.bred or (group.age or 0) > first
            ]
        informed = {age for _, age in self.at_risk}
        return sorted((g for g in groups if informed & set(g.ages or ())), key=lambda g: g.bred)

    def _varies_with_age(self, fit: Fit, rate: str) -> bool:
        """Whether its formula sets ages apart within a class. Pups have a group of their own."""
        of_age = {simplify(name) for name, one in BUILT_IN.items() if one.fact in ("age", "cohort")}
        return bool(self.names(fit, rate) & of_age - {"pup"})

    def _without_classes(self, fit: Fit, rate: str) -> list[Group]:
        """All ages share a rate but for any formula, so it is read at an adult's age."""
        states = enumerate(self.states(fit))
        if not self.study.has_ages:
            return [Group(rate, bred, None, None, "all", state) for bred, state in states]
        age = prime_age(self.variant(fit).model, self.study)
        ages, label = (
            (range(age, age + 1), str(age)) if self._varies_with_age(fit, rate) else (None, "all")
        )
        return [Group(rate, bred, age, ages, label, state) for bred, state in states]

    def by_season(
        self, fit: Fit, group: Group, stratum: dict[str, str] | None = None
    ) -> pd.DataFrame:
        """A group's rate in each interval, flagged where no animal of its ages was under study."""
        rows = summaries.summary_rows(self.results, fit, group.rate, stratum, **group.keys)
        extrapolated = [
            group.ages is not None and not any((season, age) in self.at_risk for age in group.ages)
            for season in rows["season"]
        ]
        return rows.assign(extrapolated=extrapolated)

    def by_age(self, fit: Fit, quantity: str, bred: int) -> pd.DataFrame:
        """Summary rows for one breeding state, at the ages that were followed."""
        rows = summaries.summary_rows(self.results, fit, quantity, bred=bred)
        youngest = max(self.study.youngest_followed, bred * self.results.config.age_classes[0])
        return rows[rows["age"].between(youngest, self.study.oldest_followed) & (rows["q97.5"] > 0)]

    def mean(self, fit: Fit, group: Group) -> pd.Series | None:
        """A group's rate, averaged over the seasons that identify it."""
        return summaries.summary_row(self.results, fit, f"identified_{group.rate}", **group.keys)
