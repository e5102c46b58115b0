"""The model that answers and its rivals, from which every headline figure of a report comes."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from pakake._declaring import Fit
from pakake._words.macros import say
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common.conclusion import GROWTH, RECENT_GROWTH, Estimate
from pakake.report._common.grid import is_identified
from pakake.report._common.naming import model_name
from pakake.report.tag_resight._shared import summaries
from pakake.report.tag_resight._shared.at_risk import SampleSizes
from pakake.report.tag_resight._shared.summaries import Stratum, rate_strata, summary_row
from pakake.report.tag_resight.view import Group, View
from pakake.tag_resight._posterior.life_cycles import RECENT_INTERVALS
from pakake.tag_resight._screen.answers import NAMES, WITHOUT_BREEDING

_IN_SUMMARY = {GROWTH: "identified_growth_rate", RECENT_GROWTH: "recent_growth_rate"}


class GrowthVariant(NamedTuple):
    """One way of working out a growth rate."""

    fit: Fit
    quantity: str  # of that fit's summary
    old_die_faster: bool
    groups_mix: bool  # whether a pup's group does not depend on her mother's
    is_recent: bool


@dataclass(frozen=True)
class Answering:
    """Each row that it gives has the median of `fit`, and an interval that spans its rivals'."""

    view: View
    fit: Fit
    rivals: tuple[Fit, ...] = ()

    @property
    def fits(self) -> tuple[Fit, ...]:
        """The fit that answers, and then its rivals."""
        return self.fit, *self.rivals

    @cached_property
    def strata(self) -> list[Stratum]:
        """Each combination of levels that has rates of its own in `fit`, and any animals."""
        if not (strata := rate_strata(self.view.results, self.fit)):
            return []
        held = self.view.design(self.fit).effects.members()[list(strata)].value_counts()
        every = itertools.product(*strata.values())
        return [dict(zip(strata, levels, strict=True)) for levels in every if levels in held]

    @property
    def whole_study(self) -> str:
        """A label for whom the overall rates are of, if there are strata."""
        by = set(rate_strata(self.view.results, self.fit))
        return "females" if by == {"sex"} else "all females" if "sex" in by else "whole study"

    @cached_property
    def sizes(self) -> SampleSizes:
        """The data behind each rate of `fit`."""
        return SampleSizes(self.view, self.fit)

    @property
    def varies_by_season(self) -> bool:
        """Whether survival or breeding has a year effect, a covariate of seasons or a trend."""
        results, fit = self.view.results, self.fit
        return self.view.variant(fit).model.year_effects or any(
            summaries.has_season_covariate(results, fit, rate)
            or any(factor.is_of_time for factor in summaries.factors_of(results, fit, rate))
            or "cohort" in self.view.names(fit, rate)
            for rate in self.view.rates(fit)
        )

    @property
    def spanned(self) -> str:
        """For a caption: a sentence if there are rivals, with a space before it."""
        others = [model_name(self.view.results, fit) for fit in self.rivals]
        return f" {say.tag_resight.spans_rivals(others)}" if others else ""

    def row(self, quantity: str, stratum: Stratum | None = None, **keys: Any) -> pd.Series | None:
        """Of the summaries, for one stratum or for the whole study."""
        rows = (
            summary_row(self.view.results, fit, quantity, stratum, **keys)
            for fit in self._having(stratum)
        )
        return _spanning(*rows)

    def mean(self, group: Group, stratum: Stratum | None = None) -> pd.Series | None:
        """Their rate, over the seasons that identify it."""
        return self.row(f"identified_{group.rate}", stratum, **group.keys)

    def growth(self, quantity: str = GROWTH, stratum: Stratum | None = None) -> pd.Series | None:
        """The whole study's or the recent growth rate, spanning every `GrowthVariant`."""
        variants = self._growth_variants(quantity, stratum)
        return _spanning(
            *(summary_row(self.view.results, one.fit, one.quantity, stratum) for one in variants)
        )

    def chances_of_decline(self, quantity: str = GROWTH) -> dict[GrowthVariant, float]:
        """For the whole study. The first is that of `fit` as it stands."""
        rows = {
            one: summary_row(self.view.results, one.fit, f"{one.quantity}_below_1")
            for one in self._growth_variants(quantity, {})
        }
        return {one: float(row["mean"]) for one, row in rows.items() if row is not None}

    @property
    def has_growth(self) -> bool:
        """Whether the fit has a growth rate that the data identify."""
        row = self.growth()
        return row is not None and is_identified(row)

    @cached_property
    def growth_by_season(self) -> pd.DataFrame:
        """Of `fit`, for the seasons that identify it, with the `chance_below_1`."""
        rows, below = (
            summaries.summary_rows(self.view.results, self.fit, f"{GROWTH}{end}")
            for end in ("", "_below_1")
        )
        rows = rows.assign(chance_below_1=below["mean"].to_numpy())
        return rows[rows[IDENTIFIED] != 0]

    @property
    def recent_seasons(self) -> list[int]:
        """Those that start the intervals of the recent growth rate."""
        return self.growth_by_season["season"].tolist()[-RECENT_INTERVALS:]

    @cached_property
    def estimates(self) -> list[Estimate]:
        """For answers.json: the whole study's and each group's, where the data identify them."""
        return [
            Estimate.of(name, row, group=stratum)
            for stratum in [{}, *self.strata]
            for name, row in self.key_rows(stratum)
            if row is not None and is_identified(row)
        ]

    def key_rows(self, stratum: Stratum) -> Iterator[tuple[str, pd.Series | None]]:
        """Those of the first page's answers, each under its name in answers.json."""
        view, fit = self.view, self.fit
        yield from ((name, self.growth(name, stratum)) for name in _IN_SUMMARY)
        adults = {
            g: self.mean(g, stratum) for r in view.rates(fit) for g in prime_aged(view, fit, r)
        }
        for group, row in adults.items():
            name = NAMES[group.rate][group.bred] if view.variant(fit).breeding else WITHOUT_BREEDING
            yield name, row
        if not any(row is not None and is_identified(row) for row in adults.values()):
            for group in young(view, fit, "survival"):
                name = "pup_survival" if group.ages == range(1) else "juvenile_survival"
                yield name, self.mean(group, stratum)

    def _growth_variants(self, quantity: str, stratum: Stratum | None) -> Iterator[GrowthVariant]:
        for fit in self._having(stratum):
            traits = set(rate_strata(self.view.results, fit)) - {"sex", "site"}
            for mixed in ("", "mixed_") if traits and not stratum else ("",):
                for lower in ("", "lower_"):
                    name = f"{mixed}{lower}{_IN_SUMMARY[quantity]}"
                    yield GrowthVariant(fit, name, bool(lower), bool(mixed), quantity != GROWTH)

    def _having(self, stratum: Stratum | None) -> list[Fit]:
        strata = self.view.results.strata
        return [fit for fit in self.fits if (stratum or {}).keys() <= strata(fit).keys()]


def prime_aged(view: View, fit: Fit, rate: str) -> list[Group]:
    """The youngest class of adults in each breeding state; or all ages, if they share a rate."""
    adult = view.variant(fit).model.age_classes[0]
    groups = [g for g in view.groups(fit, rate) if g.age is None or g.age >= adult]
    return [group for group in groups if group.age == groups[0].age]


def young(view: View, fit: Fit, rate: str) -> list[Group]:
    """The groups that are below the first breeding age."""
    adult = view.variant(fit).model.age_classes[0]
    return [
        group for group in view.groups(fit, rate) if group.age is not None and group.age < adult
    ]


def _spanning(first: pd.Series | None = None, *others: pd.Series | None) -> pd.Series | None:
    """The first row of a summary, with an interval that spans the others' too."""
    if first is None:
        return None
    span = Estimate.of("", first, *(row for row in others if row is not None))
    return pd.Series(first.to_dict() | span.row)
