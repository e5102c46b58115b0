"""A report's conclusion, and its form in answers.json: see docs/reference/outputs.md."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

GROWTH, RECENT_GROWTH = "growth_rate", "recent_growth_rate"
Direction = Literal["improving", "worsening"]
Trust = Literal["unreliable", "with_care", "checked"]
Trend = Literal["growing", "declining", "unclear", "mixed"]
# Where a caution stands on the page. One that is `elsewhere` has a banner or a note of its own.
Place = Literal["banner", "growth", "trust", "elsewhere"]


@dataclass(frozen=True)
class Estimate:
    """A median and its 95% interval. `group` is None for the whole study."""

    quantity: str
    group: dict[str, str] | None
    low: float
    median: float
    high: float

    @classmethod
    def of(cls, quantity: str, *rows: Any, group: Mapping[str, str] | None = None) -> Self:
        """From rows of a summary: the first one's median, and the span of all their intervals."""
        low, high = min(row["q2.5"] for row in rows), max(row["q97.5"] for row in rows)
        return cls(quantity, dict(group or {}) or None, *map(float, (low, rows[0]["q50"], high)))

    @property
    def row(self) -> dict[str, float]:
        """With the keys of a summary."""
        return {"q2.5": self.low, "q50": self.median, "q97.5": self.high}


@dataclass(frozen=True)
class Caution:
    """Something that a reader must know, and what it does to the trust."""

    text: str
    trust: Trust = "checked"  # the most that it leaves
    because: str = ""  # a clause, if it is a reason to give no flat answer about the trend
    place: Place = "trust"
    headline: str = ""  # of a banner


@dataclass(frozen=True)
class Conclusion:
    """All that a report concludes: its trust, its trend, its estimates and its cautions."""

    trust: Trust
    trend: Trend | None
    chance_of_decline: float | None
    models: list[str]
    estimates: list[Estimate]
    cautions: list[Caution]  # the gravest first
    title: str
    data: str  # whether they are simulated
    unconverged: list[str]  # any fits of the report
    change: Direction | None = None  # if it lasts; `trend` is then that of the recent growth rate
    # The least and the greatest, over the models and the variants of the growth rate.
    chance_of_decline_range: tuple[float, float] | None = None
    carried_reasons: tuple[str, ...] = ()  # for care, from the report that this one builds on

    def at(self, place: Place) -> list[Caution]:
        """The cautions that stand at this place on the page."""
        return [caution for caution in self.cautions if caution.place == place]

    def as_json(self) -> dict[str, Any]:
        """The content of answers.json."""
        reasons = [*(caution.because for caution in self.cautions), *self.carried_reasons]
        return {
            "trust": self.trust,
            "trend": self.trend,
            "change": self.change,
            "models": self.models,
            "answers": [asdict(estimate) for estimate in self.estimates],
            "cautions": [f"{one.headline} {one.text}".strip() for one in self.cautions],
            "reasons_for_care": list(dict.fromkeys(filter(None, reasons))),
            "chance_of_decline": self.chance_of_decline,
            "chance_of_decline_range": self.chance_of_decline_range,
            "unconverged": self.unconverged,
            "title": self.title,
            "data": self.data,
        }
