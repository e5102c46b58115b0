"""A tag-resight fit's estimates for answers.json: the whole study's, and each group's."""

from collections.abc import Iterator
from itertools import takewhile

import pandas as pd

from pakake._declaring import Fit
from pakake.report._first_page.conclusion import Estimate
from pakake.report._first_page.deciding import GROWTH
from pakake.report.tag_resight.view import Group, View
from pakake.tag_resight._screen.answers import NAMES, WITHOUT_BREEDING


def estimates(view: View, fit: Fit, rival: Fit | None = None) -> Iterator[Estimate]:
    """With a `rival`, each interval spans both models'."""
    fits = list(filter(None, [fit, rival]))
    for stratum in [{}, *view._strata(fit)]:
        if rows := [row for one in fits for row in growth_rows(view, one, stratum)]:
            yield Estimate.of(GROWTH, *rows, group=stratum)
        for rate in view.rates(fit):
            for group in prime_aged(view, fit, rate):
                name = NAMES[rate][group.bred] if view.variant(fit).breeding else WITHOUT_BREEDING
                found = (view._row(one, f"mean_{rate}", stratum, **group.keys) for one in fits)
                if rows := list(takewhile(lambda row: row is not None, found)):
                    yield Estimate.of(name, *rows, group=stratum)


def prime_aged(view: View, fit: Fit, rate: str) -> list[Group]:
    """The youngest class of adults in each breeding state; or all ages, if they share a rate."""
    adult = view.variant(fit).model.age_classes[0]
    groups = [g for g in view.groups(fit, rate) if g.age is None or g.age >= adult]
    return [group for group in groups if group.age == groups[0].age]


def growth_rows(view: View, fit: Fit, stratum: dict[str, str]) -> list[pd.Series]:
    """One row; or for the whole study two, if a pup's group may or may not be her mother's."""
    rows = [view._row(fit, name, stratum) for name in _growth_rates(view, fit, stratum)]
    return [row for row in rows if row is not None]


def chance_of_decline(view: View, fit: Fit, rival: Fit | None = None) -> float | None:
    """Of the whole study. Of several such chances, the least certain."""
    rows = (
        view._row(one, f"{name}_below_1")
        for one in filter(None, [fit, rival])
        for name in _growth_rates(view, one, {})
    )
    chances = [float(row["mean"]) for row in rows if row is not None]
    if chances and min(chances) < 0.5 < max(chances):
        return 0.5
    return min(chances, key=lambda chance: abs(chance - 0.5), default=None)


def _growth_rates(view: View, fit: Fit, stratum: dict[str, str]) -> list[str]:
    traits = set(view._rate_strata(fit)) - {"sex", "site"}
    return ["mean_growth_rate", *["mixed_mean_growth_rate"] * bool(traits and not stratum)]
