"""A report's tag-resight fits, and the ages and seasons at which each is worth showing."""

import itertools
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import pandas as pd
import xarray as xr

from pakake._declaring import Fit
from pakake.config._declarations.informing import YEARS_INTO_LAST_CLASS, prime_age
from pakake.config._declarations.terms import Factor, parse
from pakake.config._relaxing import model_named, name_of
from pakake.reading.values import simplify
from pakake.report.results import Results
from pakake.tag_resight._posterior.identified import mean_over_seasons
from pakake.tag_resight._posterior.overall import shares
from pakake.tag_resight.age_terms import class_labels
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import seasonal_rate
from pakake.tag_resight.variant import Variant, reduce_model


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
        if self.ages == range(1):
            return "pups"
        return f"{self.state_label} aged {self.age_label}" if self.ages else self.state_label

    @property
    def keys(self) -> dict[str, Any]:
        return {"age": self.age, "bred": self.bred}


class View:
    def __init__(self, results: Results) -> None:
        self.results, self.study, plan = results, results.study, results.plan
        listed = getattr(results.settings, "models", ())
        # Fits that only test assumptions stand outside the paper's figures and comparisons.
        self.fits = [f for f in plan.fits if f not in plan.assumptions or f.model in listed]
        self.design = cache(self._design)
        self.definitions = list(dict.fromkeys(fit.definition for fit in self.fits))

    def variant(self, fit: Fit) -> Variant:
        return reduce_model(model_named(self.results.config, fit.model), self.study, fit.definition)

    def _design(self, fit: Fit) -> Design:
        tables = self.results.tables
        histories = tables.histories(fit.definition)
        return Design.build(self.variant(fit), self.study, histories, tables, fit.model)

    def names(self, fit: Fit, rate: str) -> set[str]:
        """The variables in its formula for a rate."""
        return {simplify(factor.name) for factor in self._factors(fit, rate)}

    def _factors(self, fit: Fit, rate: str) -> set[Factor]:
        formula = getattr(self.variant(fit).model.effects, rate)
        return {factor for term in parse(formula, rate) for factor in term} if formula else set()

    def rate_draws(self, fit: Fit, group: Group) -> xr.DataArray:
        """A group's mean rate in the seasons that identify it, by chain, draw and state."""
        return self._draws(fit, group, by_season=False)

    def _draws(self, fit: Fit, group: Group, by_season: bool) -> xr.DataArray:
        """For the whole study."""
        posterior = self.results.posterior(fit).sel(age=[group.age or 0])
        rate = seasonal_rate(posterior, group.rate)
        if not by_season:
            rate = mean_over_seasons(posterior, group.rate, rate)
        rate, share = rate.mean("age"), shares(posterior)
        return rate if share is None else (rate * share).sum(share.dims, skipna=False)

    def _rows(
        self, fit: Fit, quantity: str, stratum: dict[str, str] | None = None, **keys: Any
    ) -> pd.DataFrame:
        """Summary rows for one stratum, or else for the whole study."""
        if stratum:
            return self.results.rows(fit, quantity, **keys, **stratum)
        whole = f"overall_{quantity}"
        named = whole if (self.results.summary(fit)["quantity"] == whole).any() else quantity
        return self.results.rows(fit, named, **keys).assign(quantity=quantity)

    def _row(
        self, fit: Fit, quantity: str, stratum: dict[str, str] | None = None, **keys: Any
    ) -> pd.Series | None:
        rows = self._rows(fit, quantity, stratum, **keys)
        assert len(rows) <= 1, f"{quantity} {keys} names {len(rows)} rows"
        return None if rows.empty else rows.iloc[0]

    @cached_property
    def assumed(self) -> list[Fit]:
        """The fits that test the leading one's assumptions."""
        return [fit for fit in self.results.plan.assumptions if fit != self.lead]

    def _built(self, relaxing: list[str]) -> Fit | None:
        """The fit of the screen's model that relaxes these assumptions, if it relaxes any."""
        return Fit(self.lead.definition, name_of(relaxing)) if relaxing else None

    def primary(self, definition: str) -> list[Fit]:
        fits = [fit for fit in self.fits if fit.definition == definition]
        return [fit for fit in fits if not self.variant(fit).model.exploratory] or fits

    def featured(self, definition: str) -> list[Fit]:
        """Models whose rates are shown: all but those that another extends by zero inflation."""
        fits = self.primary(definition)
        return [fit for fit in fits if self.zero_inflated_twin(fit) not in fits]

    def zero_inflated_twin(self, fit: Fit) -> Fit | None:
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
        return [fit for fit in self.fits if fit not in self.primary(fit.definition)]

    def _rate_strata(self, fit: Fit) -> dict[str, list[str]]:
        """Without the groups that differ only in how they are seen. Males never breed."""
        used = {"sex", *self.names(fit, "survival"), *self.names(fit, "breeding")}
        return {k: levels for k, levels in self.results.strata(fit).items() if simplify(k) in used}

    def _strata(self, fit: Fit) -> list[dict[str, str]]:
        """Each combination of levels that has rates of its own, and any animals."""
        if not (strata := self._rate_strata(fit)):
            return []
        held = self.design(fit).effects.members()[list(strata)].value_counts()
        every = itertools.product(*strata.values())
        return [dict(zip(strata, levels, strict=True)) for levels in every if levels in held]

    def _whole_study(self, fit: Fit) -> str:
        """Whom the rates are for, if the model has groups."""
        strata = set(self._rate_strata(fit))
        return (
            "females" if strata == {"sex"} else "all females" if "sex" in strata else "whole study"
        )

    def _varies_by_season(self, fit: Fit) -> bool:
        return self.variant(fit).model.year_effects or any(
            self._has_season_covariate(fit, rate)
            or any(factor.is_of_time for factor in self._factors(fit, rate))
            for rate in self.rates(fit)
        )

    def _has_season_covariate(self, fit: Fit, rate: str) -> bool:
        """Whether its formula can set single seasons apart, as a line or a step in time cannot."""
        covariates = {simplify(c.name) for c in self.study.covariates if c.kind == "season"}
        return any(
            simplify(factor.name) in covariates or (factor.is_of_time and factor.function == "C")
            for factor in self._factors(fit, rate)
        )

    def named(self, fit: Fit, of_sighting: bool = False) -> str:
        """For captions."""
        variant = self.variant(fit)
        definition = (
            f", under the {fit.definition} definition of a breeder" if variant.breeding else ""
        )
        if of_sighting:
            whom = [f"{name} {values[0]}" for name, values in self.results.strata(fit).items()]
        else:
            others = " and ".join(name for name in self._rate_strata(fit) if name != "sex")
            whom = ["females"] * ("sex" in self._rate_strata(fit))
            whom += [f"every {others} together, each by its share of those marked"] * bool(others)
        stratum = f", for {(' and ' if of_sighting else ' of ').join(whom)}" if whom else ""
        return f"From the {self.results._names(fit)}{definition}{stratum}."

    def states(self, fit: Fit) -> list[str]:
        everyone = {"F": "females", "M": "males", None: "animals"}[self.results.settings.study.sex]
        return ["non-breeders", "breeders"] if self.variant(fit).breeding else [everyone]

    def rates(self, fit: Fit) -> list[str]:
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
        found = self._groups(fit, rate, recruits)
        own_rate = self.names(fit, rate) & {"pup", simplify("newly_marked")}
        apart = rate == "survival" and (pups_apart or own_rate) and self.study.has_ages
        if not (apart and found) or found[0].bred or 0 not in self.study.ages_at_risk:
            return found
        first, *rest = found
        pups = replace(first, age=0, ages=range(1), age_label="0")
        if first.ages and first.ages.start:
            return [pups, *found]
        older = range(1, first.ages.stop if first.ages else self.study.oldest_age + 1)
        label = "1+" if not first.ages else f"1–{older[-1]}" if len(older) > 1 else "1"
        others = replace(first, age=max(first.age or 0, 1), ages=older, age_label=label)
        return [pups, *[others] * bool(older), *rest]

    def _groups(self, fit: Fit, rate: str, recruits: bool) -> list[Group]:
        model, states = self.variant(fit).model, self.states(fit)
        if rate not in self.rates(fit):
            return []
        if model.age == "constant":
            return self._without_classes(fit, rate)
        first, found = model.age_classes[0], []
        bounds = zip((0, *model.age_classes), (*model.age_classes, None), strict=True)
        for label, (low, high) in zip(class_labels(model.age_classes), bounds, strict=True):
            age = low + YEARS_INTO_LAST_CLASS if high is None else (low + high - 1) // 2
            age = min(age, self.study.oldest_followed)
            ages = range(low, high or self.study.oldest_age + 1)
            level = model.age == "classes" or (
                low == 0 and model.age != "quadratic" and not model.age.endswith("_all")
            )
            level = level and "age" not in self.names(fit, rate)
            if low == 0 and rate == "breeding":
                age, level = first - 1, False
            if low <= age <= self.study.oldest_followed and (low or rate == "survival" or recruits):
                if not level:
                    ages, label = range(age, age + 1), str(age)
                for bred, state in enumerate(states[: 2 if low else 1]):
                    found.append(Group(rate, bred, age, ages, label.replace("-", "–"), state))
        if rate == "breeding" and model.pre_breeders:  # a younger non-breeder has never bred
            found = [group for group in found if group.bred or (group.age or 0) > first]
        informed = {age for _, age in self.at_risk}
        return sorted((g for g in found if informed & set(g.ages or ())), key=lambda g: g.bred)

    def _without_classes(self, fit: Fit, rate: str) -> list[Group]:
        """All ages share a rate but for any formula, so it is read at an adult's age."""
        states = enumerate(self.states(fit))
        if not self.study.has_ages:
            return [Group(rate, bred, None, None, "all", state) for bred, state in states]
        age = prime_age(self.variant(fit).model, self.study)
        ages, label = (
            (range(age, age + 1), str(age)) if "age" in self.names(fit, rate) else (None, "all")
        )
        return [Group(rate, bred, age, ages, label, state) for bred, state in states]

    def by_season(self, fit: Fit, group: Group) -> pd.DataFrame:
        """A group's rate in each interval, flagged where no animal of its ages was under study."""
        rows = self._rows(fit, group.rate, **group.keys)
        extrapolated = [
            group.ages is not None and not any((season, age) in self.at_risk for age in group.ages)
            for season in rows["season"]
        ]
        return rows.assign(extrapolated=extrapolated)

    def by_age(self, fit: Fit, quantity: str, bred: int) -> pd.DataFrame:
        rows = self._rows(fit, quantity, bred=bred)
        youngest = max(self.study.youngest_followed, bred * self.results.config.age_classes[0])
        return rows[rows["age"].between(youngest, self.study.oldest_followed) & (rows["q97.5"] > 0)]

    def mean(self, fit: Fit, group: Group) -> pd.Series | None:
        return self._row(fit, f"identified_{group.rate}", **group.keys)
