"""Each plan beside carrying on as now."""

from dataclasses import dataclass
from typing import Self

from pakake._words.macros import say
from pakake.config._fieldwork import Costs
from pakake.report.design._types import ForeseenPlan, Plans
from pakake.tag_resight._foresight.foreseeing import RATE_OF

# A plan is about as good if no margin of error is wider by more, and no power is lower by more.
WIDER, WEAKER = 0.1, 0.05


@dataclass(frozen=True)
class Compared:
    """One plan.

    Attributes:
        ratios: By answer, its margin of error over that of carrying on as now.
        gains: By what is to be detected, its power less that of carrying on as now.
        behind: The answers that it would not give, or that would lack the further seasons.
    """

    plan: ForeseenPlan
    label: str
    cost: float | None
    ratios: dict[str, float]
    gains: dict[str, float]
    behind: list[str]
    is_more: bool  # work than as now, of one kind, and no less of the other

    @classmethod
    def of(cls, plan: ForeseenPlan, plans: Plans, costs: Costs | None) -> Self:
        usual, own = plans.as_now, plan.answers
        changes = sum(plan.days) - sum(usual.days), sum(plan.marked) - sum(usual.marked)
        now, powers, usual_powers = plans.last_season, powers_of(plan), powers_of(usual)
        return cls(
            plan=plan,
            label=say.design.plan(plan.name),
            cost=costs.day * sum(plan.days) + costs.mark * sum(plan.marked) if costs else None,
            ratios={n: own[n].margin / one.margin for n, one in usual.answers.items() if n in own},
            gains={what: powers.get(what, 0) - power for what, power in usual_powers.items()},
            behind=[
                name
                for name, one in usual.answers.items()
                if name not in own or own[name].last_season <= now < one.last_season
            ],
            is_more=max(changes) > 0 and min(changes) >= 0,
        )

    @property
    def is_about_as_good(self) -> bool:
        return (
            any(self.plan.days)
            and not self.behind
            and max(self.ratios.values(), default=1) <= 1 + WIDER
            and min(self.gains.values(), default=0) >= -WEAKER
        )

    @property
    def is_clearly_better(self) -> bool:
        return (
            min(self.ratios.values(), default=1) < 1 - WIDER
            or max(self.gains.values(), default=0) > WEAKER
        )


def compared(plans: Plans, costs: Costs | None) -> list[Compared]:
    """In their own order."""
    return [Compared.of(plan, plans, costs) for plan in plans.plans]


def to_be_detected(quantity: str) -> str:
    """What an answer's power is for: the `trend`, or a fall in `survival` or `breeding`."""
    return RATE_OF.get(quantity, "trend")


def powers_of(plan: ForeseenPlan) -> dict[str, float]:
    """By what is to be detected."""
    return {
        to_be_detected(n): one.power for n, one in plan.answers.items() if one.power is not None
    }
