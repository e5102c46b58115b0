"""How far a run has come, and how long the rest will take."""

from collections.abc import Iterable
from dataclasses import dataclass

from pakake.pipeline._record.files import Job

# Seconds at the example's size. Only their ratios matter, since the run itself sets the pace.
_COST = {"screen": 15.0, "fit": 10.0, "check": 4.0, "draw": 15.0, "render": 5.0}
_OTHER_COST = 1.5
_ENOUGH_TO_JUDGE = 0.05


@dataclass(frozen=True)
class Progress:
    done: float = 0
    total: float = 0
    fits_done: int = 0
    fits: int = 0

    @classmethod
    def of(cls, jobs: Iterable[tuple[Job, bool]]) -> "Progress":
        """From each job of the run, and whether it has finished."""
        costs = [(_cost(job.rule), job, done) for job, done in jobs]
        fits = [done for _, job, done in costs if job.rule == "fit"]
        finished = sum(cost for cost, _, done in costs if done)
        return cls(finished, sum(cost for cost, *_ in costs), sum(fits), len(fits))

    @property
    def share(self) -> float:
        return self.done / self.total if self.total else 0

    def in_words(self, seconds: float) -> str:
        """`seconds` is the time that the finished jobs took."""
        parts = [f"{int(100 * self.share)}% done"]
        if self.fits:
            parts.append(f"{self.fits_done} of {self.fits} fit{'s' * (self.fits > 1)}")
        if _ENOUGH_TO_JUDGE <= self.share < 1:
            parts.append(f"about {duration(seconds * (1 / self.share - 1), rough=True)} left")
        return ", ".join(parts)


def _cost(rule: str) -> float:
    return _COST.get("render" if rule.startswith("render_") else rule, _OTHER_COST)


def duration(seconds: float, rough: bool = False) -> str:
    if seconds < 90:
        return f"{max(10, round(seconds, -1)) if rough else seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
