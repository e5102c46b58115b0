"""The fieldwork of recent seasons, and that of further seasons under a plan."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from pakake.config._fieldwork import AS_NOW, FieldPlan
from pakake.errors import PakakeError
from pakake.study import Study

RECENT_SEASONS = 5
_MOST_DAYS = 366


class Work(NamedTuple):
    """By further season. With one occasion a season, a day is one usual search, and can be less."""

    days: tuple[float, ...]
    marked: tuple[float, ...]


@dataclass(frozen=True)
class RecentWork:
    """What a plan's multiples are of.

    Attributes:
        days: The mean of the seasons that were searched.
        marked: The mean number of animals that were first marked in a season.
        last_marked: The same, of the last seasons that had any marking.
        search_every: The usual number of seasons from one search to the next.
    """

    days: float
    marked: float
    last_marked: float
    search_every: int
    has_one_occasion: bool

    @classmethod
    def of(cls, study: Study, histories: pd.DataFrame) -> Self:
        """The first season is left out, since animals are only marked in it."""
        seasons, effort = study.seasons[1:][-RECENT_SEASONS:], np.array(study.effort[1:])
        searched = np.flatnonzero(effort)[-RECENT_SEASONS:]
        gaps = np.diff(np.r_[-1, np.flatnonzero(effort)])[-RECENT_SEASONS:]
        marked = first_releases(histories)["season"].value_counts().sort_index()
        return cls(
            float(effort[searched].mean()),
            float(marked.reindex(seasons, fill_value=0).mean()),
            float(marked.iloc[-RECENT_SEASONS:].mean()),
            int(np.median(gaps)),
            bool(effort.max() <= 1),
        )

    def under(self, name: str, plan: FieldPlan, years: int) -> Work:
        """Raises PakakeError if the plan makes no sense for this study."""
        where, days = f"reports.design.options.{name}", plan.days * self.days
        if days and not self.has_one_occasion:
            days = max(round(days), 1)
        if days > _MOST_DAYS:
            raise PakakeError(
                f"{where}: that is {days:,.0f} days in a season. Give days as a multiple of recent "
                "seasons' days, such as 0.5 or 2."
            )
        is_of_marking_alone = plan.days == 1 and not plan.search_every and name != AS_NOW
        if is_of_marking_alone and not (self.marked or plan.animals):
            raise PakakeError(
                f"{where}: no animal was marked in the last {RECENT_SEASONS} seasons, so this plan "
                "changes nothing. To take up marking again, give a number, such as animals: 100."
            )
        marked = plan.marked * self.marked if plan.animals is None else plan.animals
        seasons, search_every = range(1, years + 1), plan.search_every or self.search_every
        return Work(
            tuple(float(days * (season % search_every == 0)) for season in seasons),
            tuple(float(marked * ((season - 1) % plan.mark_every == 0)) for season in seasons),
        )

    def usual_plans(self, years: int) -> dict[str, FieldPlan]:
        """Those that are compared unless she lists her own. None repeats an earlier one's work."""
        plans = {
            AS_NOW: FieldPlan(),
            "half_the_days": FieldPlan(days=0.5),
            "double_the_days": FieldPlan(days=min(2, _MOST_DAYS / self.days)),
        }
        if self.marked:
            plans["half_the_marking"] = FieldPlan(marked=0.5)
            plans["double_the_marking"] = FieldPlan(marked=2)
            plans["mark_in_alternate_seasons"] = FieldPlan(mark_every=2)
        else:
            plans["mark_again"] = FieldPlan(animals=self.last_marked)
        if self.search_every == 1 and years > 1:
            plans["search_in_alternate_seasons"] = FieldPlan(search_every=2)
        plans["stop"] = FieldPlan(days=0, marked=0)
        first_with: dict[Work, str] = {}
        for name, plan in plans.items():
            first_with.setdefault(self.under(name, plan, years), name)
        return {name: plans[name] for name in first_with.values()}


def first_releases(histories: pd.DataFrame) -> pd.DataFrame:
    """The row at which each animal was first marked."""
    return histories[histories["released"]].drop_duplicates("animal_id")
