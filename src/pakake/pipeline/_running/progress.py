"""How far a run has come. It gives no time left, since one retry can outlast all other jobs."""

from collections.abc import Iterable
from dataclasses import dataclass

from pakake.pipeline._record.files import Job


@dataclass(frozen=True)
class RunProgress:
    """How many of a run's jobs, and of its fits, have finished."""

    done: int = 0
    total: int = 0
    fits_done: int = 0
    fits: int = 0

    @classmethod
    def of(cls, jobs: Iterable[tuple[Job, bool]]) -> "RunProgress":
        """Count them, from each job of the run and whether it has finished."""
        every = list(jobs)
        fits = [done for job, done in every if job.rule == "fit"]
        return cls(sum(done for _, done in every), len(every), sum(fits), len(fits))

    @property
    def share(self) -> float:
        """The share of the jobs that have finished."""
        return self.done / self.total if self.total else 0

    def in_words(self, seconds: float) -> str:
        """Such as '1 of 4 fits, 2 of 5 jobs, after 2 min'."""
        noun = "fits" if self.fits > 1 else "fit"
        fits = f"{self.fits_done} of {self.fits} {noun}, " if self.fits else ""
        return f"{fits}{self.done} of {self.total} jobs, after {duration(seconds)}"


def duration(seconds: float) -> str:
    """A time in words, in seconds, minutes or hours."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
