"""What it takes for a fit to count as converged."""

from dataclasses import dataclass

MAX_RHAT = 1.01
MIN_ESS_BULK = 400


@dataclass(frozen=True)
class Convergence:
    """The sampler's diagnostics for one fit, each at its worst over all quantities."""

    max_rhat: float
    min_ess_bulk: float
    divergences: int
    # These are reported, and set no threshold. Fits of format 1 may lack them.
    min_ess_tail: float | None = None
    max_tree_depth: int | None = None
    share_at_max_depth: float | None = None  # of transitions, cut short by sampler.max_depth
    min_ebfmi: float | None = None

    @property
    def problems(self) -> list[str]:
        """A phrase for each limit that the fit misses; empty if it has converged."""
        problems = []
        if not self.max_rhat <= MAX_RHAT:
            problems.append(f"R-hat {self.max_rhat:.4f} is above {MAX_RHAT}")
        if not self.min_ess_bulk >= MIN_ESS_BULK:
            problems.append(f"bulk ESS {int(self.min_ess_bulk)} is below {MIN_ESS_BULK}")
        if self.divergences:
            noun = "transitions" if self.divergences > 1 else "transition"
            problems.append(f"{self.divergences} divergent {noun}")
        return problems
