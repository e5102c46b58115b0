"""A report's tag-resight fits, and the ages and seasons at which each is worth showing."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pakake._declaring import Fit
from pakake.report.results import Results
from pakake.tag_resight.age_terms import class_labels
from pakake.tag_resight.variant import Variant, reduce_model

_YEARS_INTO_LAST_CLASS = 3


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
        return f"{self.state_label} aged {self.age_label}" if self.ages else self.state_label

    @property
    def keys(self) -> dict[str, int | None]:
        return {"age": self.age, "bred": self.bred}


class View:
    def __init__(self, results: Results) -> None:
        self.results, self.study, self.fits = results, results.study, results.plan.fits
        self.definitions = list(dict.fromkeys(fit.definition for fit in self.fits))

    def variant(self, fit: Fit) -> Variant:
        return reduce_model(self.results.config.models[fit.model], self.study, fit.definition)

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

    def named(self, fit: Fit) -> str:
        """For captions."""
        variant = self.variant(fit)
        definition = f", {fit.definition} definition of a breeder" if variant.breeding else ""
        return f"Model {fit.model} ({variant.label}){definition}."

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

    def groups(self, fit: Fit, rate: str, recruits: bool = False) -> list[Group]:
        """By breeding state, then age. `recruits` adds breeding at the first breeding age."""
        model, states = self.variant(fit).model, self.states(fit)
        if rate not in self.rates(fit):
            return []
        if model.age == "constant":
            age = 0 if self.study.has_ages else None
            return [Group(rate, bred, age, None, "all", state) for bred, state in enumerate(states)]
        first, found = model.age_classes[0], []
        bounds = zip((0, *model.age_classes), (*model.age_classes, None), strict=True)
        for label, (low, high) in zip(class_labels(model.age_classes), bounds, strict=True):
            age = low + _YEARS_INTO_LAST_CLASS if high is None else (low + high - 1) // 2
            age = min(age, self.study.oldest_followed)
            ages = range(low, high or self.study.oldest_age + 1)
            level = model.age == "classes" or (
                low == 0 and model.age != "quadratic" and not model.age.endswith("_all")
            )
            if low == 0 and rate == "breeding":
                age, level = first - 1, False
            if low <= age <= self.study.oldest_followed and (low or rate == "survival" or recruits):
                if not level:
                    ages, label = range(age, age + 1), str(age)
                for bred, state in enumerate(states[: 2 if low else 1]):
                    found.append(Group(rate, bred, age, ages, label.replace("-", "–"), state))
        informed = {age for _, age in self.at_risk}
        return sorted((g for g in found if informed & set(g.ages or ())), key=lambda g: g.bred)

    def by_season(self, fit: Fit, group: Group) -> pd.DataFrame:
        """A group's rate in each interval, flagged where no animal of its ages was under study."""
        rows = self.results.rows(fit, group.rate, **group.keys)
        extrapolated = [
            group.ages is not None and not any((season, age) in self.at_risk for age in group.ages)
            for season in rows["season"]
        ]
        return rows.assign(extrapolated=extrapolated)

    def by_age(self, fit: Fit, quantity: str, bred: int) -> pd.DataFrame:
        rows = self.results.rows(fit, quantity, bred=bred)
        youngest = max(self.study.youngest_followed, bred * self.results.config.age_classes[0])
        return rows[rows["age"].between(youngest, self.study.oldest_followed) & (rows["q97.5"] > 0)]

    def mean(self, fit: Fit, group: Group) -> pd.Series | None:
        return self.results.row(fit, f"mean_{group.rate}", **group.keys)
