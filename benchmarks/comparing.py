"""Hold pakake's draws of classes_zi against another program's."""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

from benchmarks.common import show
from pakake.engines.draws import Draws
from pakake.fitting.diagnostics import ess_bulk
from pakake.tag_resight.design import Design


def tag_loss(design: Design, draws: Draws) -> np.ndarray:
    """One tag to none; two to none; and two to one, if not to none."""
    return expit(draws["probability_logit"][..., len(design.availability_labels) :][..., :3])


def rates(design: Design, draws: Draws) -> tuple[list[str], np.ndarray]:
    """The names and draws of the parameters of survival, breeding and tag loss."""
    coefficient = draws["coefficient"]
    parts = [
        coefficient[..., :10],
        draws["year_sd"],
        coefficient[..., 10:],
        tag_loss(design, draws),
    ]
    groups = [f"{('survival', 'breeding')[rate]}, bred {bred}" for rate, bred in design.year_groups]
    names = [term.label for term in design.terms] + [f"year SD, {group}" for group in groups]
    names += [
        f"year effect, {group}, {season}" for group in groups for season in design.seasons[:-1]
    ]
    names += ["tags 1 to 0", "tags 2 to 0", "tags 2 to 1, if not to 0"]
    return names, np.concatenate(parts, axis=2)


def compare(names: list[str], runs: dict[str, tuple[np.ndarray, float]], title: str) -> None:
    sizes = {name: ess_bulk(draws) for name, (draws, _) in runs.items()}
    speed = pd.DataFrame(
        {"program": name, "draws": draws[..., 0].size, "cpu_seconds": seconds}
        | {"slowest": names[sizes[name].argmin()], "ess": sizes[name].min()}
        for name, (draws, seconds) in runs.items()
    )
    speed["ess_per_second"] = speed["ess"] / speed["cpu_seconds"]
    speed["times_the_peer"] = speed["ess_per_second"] / speed["ess_per_second"].iloc[-1]
    show(title, speed)

    ours, theirs = (draws for draws, _ in runs.values())
    sd, gap = ours.std(axis=(0, 1)), theirs.mean(axis=(0, 1)) - ours.mean(axis=(0, 1))
    z = gap / (sd * np.sqrt(sum(1 / size for size in sizes.values())))
    limit = stats.norm.isf(0.005 / len(names))
    agreement = pd.DataFrame({"parameter": names, "gap_in_sd": gap / sd, "gap_in_mcse": z})
    agreement["sd_ratio"] = theirs.std(axis=(0, 1)) / sd
    show(f"{title}_agreement", agreement.iloc[np.argsort(-np.abs(z))])
    if np.abs(z).max() > limit:
        sys.exit(
            f"The posteriors differ: a gap of {np.abs(z).max():.1f} standard errors is above "
            f"{limit:.1f}."
        )
    print(f"The posteriors agree: every gap is within {limit:.1f} Monte Carlo standard errors.")
