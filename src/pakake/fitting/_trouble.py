"""Whether a fit that has not converged can still do so; and if not, what is at fault and why."""

import numpy as np
import pandas as pd
from scipy.special import expit

from pakake.config.models import Sampler
from pakake.convergence import MAX_RHAT, MIN_ESS_BULK, Convergence
from pakake.engines.draws import Draws
from pakake.fitting._columns import IDENTIFIED
from pakake.fitting.diagnostics import ess_bulk, rhat
from pakake.fitting.summary import STATISTICS

APART = 1.1  # an R-hat beyond this is of chains that have not met
_MOST_NAMED, _MOST_COMPARED = 3, 10
_MANY_DIVERGENCES = 0.005  # as a share of transitions
_WELL_MIXED = 25  # effective draws in a chain by itself


def is_hopeless(now: Convergence, before: Convergence, draws: Draws, retries_left: int) -> bool:
    """Whether the retries that are left are unlikely to make the fit converge.

    It is judged from the second attempt on, since the first may only have been badly tuned.
    """
    best_ess = now.min_ess_bulk * 2**retries_left  # each retry doubles the length
    diverging = draws.transitions["diverging"].mean() > _MANY_DIVERGENCES
    return (
        min(now.max_rhat, before.max_rhat) > APART
        or (now.max_rhat <= APART and best_ess < MIN_ESS_BULK / 2)
        or (diverging and now.divergences >= before.divergences > 0)
    )


def diagnosis(verdict: Convergence, draws: Draws, table: pd.DataFrame, settings: Sampler) -> str:
    """Sentences that say which quantities have not converged, why, and what to do.

    It is for a fit whose chains were long enough to judge. `table` is its summary.
    """
    sentences = []
    if verdict.max_rhat > MAX_RHAT or verdict.min_ess_bulk < MIN_ESS_BULK:
        sentences.append(f"At fault: {'; '.join(_slowest(draws, table))}.")
        sentences.append(_why_slow(verdict, draws, settings))
    if verdict.divergences:
        culprit = _as_in_the_summary(_diverging(draws), draws, table)
        sentences.append(
            f"The divergences come at extreme values of {culprit}, where the posterior is likely "
            "too narrow for the sampler's steps. Raise sampler.target_accept, or tighten that "
            "prior."
        )
    return " ".join(sentences)


def _slowest(draws: Draws, table: pd.DataFrame) -> list[str]:
    """The worst row of each quantity; or the worst parameter, if the summary shows no fault."""
    rows = table[(table["rhat"] > MAX_RHAT) | (table["ess_bulk"] < MIN_ESS_BULK)]
    rows = rows.sort_values("ess_bulk", kind="stable").drop_duplicates("quantity")
    rows = rows.drop_duplicates("ess_bulk").head(_MOST_NAMED)  # one may repeat another's draws
    named = [_named(row) for _, row in rows.iterrows()]
    return named or [_as_in_the_summary(_worst(draws), draws, table)]


def _named(row: pd.Series) -> str:
    keys = row.drop(["quantity", *STATISTICS, IDENTIFIED], errors="ignore").dropna()
    listed = ", ".join(f"{key} {value}" for key, value in keys.items())
    return f"{row['quantity']} ({listed})" if listed else row["quantity"]


def _why_slow(verdict: Convergence, draws: Draws, settings: Sampler) -> str:
    worst = draws.parameters[:, :, [_worst(draws)]]
    alone = np.median([ess_bulk(chain[None]) for chain in worst])
    if verdict.max_rhat > APART and alone > _WELL_MIXED:
        return (
            "The chains settle on different answers, so the data likely allow more than one "
            "explanation, and more draws will not help. Drop an option of the model, or give it a "
            "prior that rules one out."
        )
    if (draws.transitions["tree_depth"] >= settings.max_depth).mean() > 0.1:
        return "Trajectories are often cut short. Raise sampler.max_depth."
    return (
        "The chains move slowly there, likely because the data cannot tell these apart from other "
        "parameters. Simplify the model, tighten their priors, or raise sampler.draws."
    )


def _worst(draws: Draws) -> int:
    values = draws.parameters
    excess = np.fmax((rhat(values) - 1) / (MAX_RHAT - 1), MIN_ESS_BULK / ess_bulk(values))
    return int(np.nan_to_num(excess).argmax())


def _diverging(draws: Draws) -> int:
    """The parameter whose rank at the divergent draws is furthest from the middle."""
    values = draws.parameters.reshape(-1, draws.parameters.shape[2])
    ranks = values.argsort(axis=0).argsort(axis=0) / len(values) - 0.5
    offset = np.abs(ranks[draws.statistics["diverging"].ravel()].mean(axis=0))
    return int((offset * (np.ptp(values, axis=0) > 0)).argmax())


def _as_in_the_summary(place: int, draws: Draws, table: pd.DataFrame) -> str:
    """One of Stan's parameters, by the row of the summary that follows it most closely.

    A row is that of a parameter if it has the same quartiles, as they are or as probabilities.
    """
    values = draws.parameters.reshape(-1, draws.parameters.shape[2])
    rows = table.reindex(columns=["q25", "q50", "q75"]).to_numpy(float)
    with np.errstate(all="ignore"):
        centred = values - values.mean(axis=0)
        likeness = np.nan_to_num(np.abs(centred[:, place] @ centred) / values.std(axis=0))
    for other in np.argsort(-likeness, kind="stable")[:_MOST_COMPARED]:
        quartiles = np.quantile(values[:, other], [0.25, 0.5, 0.75])
        for scale in (quartiles, expit(quartiles)):
            if len(same := np.flatnonzero(np.isclose(rows, scale, rtol=1e-4).all(axis=1))):
                return _named(table.iloc[same[0]])
    names = [name for name in draws.columns if not name.endswith("__")]
    return names[place].partition("[")[0].replace("_raw", "")
