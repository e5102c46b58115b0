"""The content of work/design.json."""

from math import inf
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

from pakake.config._fieldwork import AS_NOW
from pakake.tag_resight._foresight.work import RecentWork

_CLEARLY = 1.05  # wider than this, a margin is not so by the error of the simulation


class Precision(BaseModel):
    """Of one key answer, after the further seasons. See `foreseeing.Foreseen`."""

    sd: float
    sd_error: float
    margin: float
    power: float | None
    power_error: float | None
    last_season: int


class ForeseenPlan(BaseModel):
    """One plan's work in each further season, and what it would give."""

    name: str
    days: list[float]
    marked: list[float]
    answers: dict[str, Precision]  # as answers.json names them


class Question(BaseModel):
    """An assumption on which the model that answers and its rival differ."""

    assumption: str  # a key of `ASSUMPTIONS`
    chances: dict[str, float] = {}  # by plan: that its failure would be shown
    can_be_settled: bool  # by any amount of the same work


class Plans(BaseModel):
    """`main_report` is the content of its answers.json."""

    main_report: dict[str, Any]
    recent: RecentWork
    last_season: int
    margins_today: dict[str, float]
    plans: list[ForeseenPlan]
    questions: list[Question]

    @classmethod
    def read(cls, file: str) -> Self:
        return cls.model_validate_json(Path(file).read_bytes())

    @property
    def as_now(self) -> ForeseenPlan:
        return next(plan for plan in self.plans if plan.name == AS_NOW)

    @property
    def reaches_older_ages(self) -> bool:
        """Whether carrying on would widen the growth rate's margin, which nothing else can do."""
        then = self.as_now.answers.get("growth_rate")
        return then is not None and then.margin > _CLEARLY * self.margins_today.get(
            "growth_rate", inf
        )
