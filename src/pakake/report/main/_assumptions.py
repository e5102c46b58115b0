"""Whether the leading model's assumptions hold, judged by a model that does without them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from pakake._declaring import Fit
from pakake.report._parts import Grid
from pakake.report.tag_resight._effects import RATE_NAMES
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list, estimate, number, sentence

# An assumption fails if the data are this sure that it is false, and the departure is big enough
# to matter. It holds if the 95% interval has no large departure. Otherwise the data cannot tell.
SURE = 0.995
PUPS_MISSED, MEMORY, PUP_EFFECT = (0.05, 0.1), (0.5, 1.0), (0.2, 0.5)  # matters; is large
State = Literal["fails", "holds", "unclear"]
_STATES = {"fails": "Fails", "holds": "Holds", "unclear": "Cannot tell"}


@dataclass(frozen=True)
class Assumption:
    claim: str
    state: State
    evidence: str
    failure: str = ""  # what it means if it fails


@dataclass(frozen=True)
class Tested:
    fit: Fit
    label: str
    assumptions: list[Assumption]
    alarm: bool
    headline: str
    explanation: str
    grid: Grid


def tested(view: View, fit: Fit) -> Tested:
    found, whose = list(_assumptions(view, fit)), _whose(view)
    failed, unclear = ([a for a in found if a.state == state] for state in ("fails", "unclear"))
    column, names = f"the column “{heading(view, fit)}”", view.results._names
    if view.results.convergence(fit).problems:
        headline = f"Whether {whose} assumptions hold is not known."
        explanation = (
            f"The {names(fit)}, which tests them, has not converged. Rely on neither column"
            " until it has."
        )
    elif failed:
        headline = sentence(f"{whose} assumptions do not hold for these data. Trust {column}.")
        explanation = " ".join([*(a.failure for a in failed), *_hints(view, failed)])
    elif unclear or not found:
        headline = (
            "No assumption is shown to fail, but the data cannot tell whether"
            f" {and_list([a.claim for a in unclear], 'or whether') or 'they hold'}."
        )
        explanation = (
            f"Use the column “{heading(view, view.lead)}”. Where the two differ, {column} is the"
            " safer."
        )
    else:
        headline = sentence(f"{whose} assumptions hold for these data, as far as they were tested.")
        explanation = f"Use the column “{heading(view, view.lead)}”, whose intervals are narrower."
    rows = [[sentence(a.claim), _STATES[a.state], sentence(a.evidence)] for a in found]
    caption = (
        f"Assumptions of the {names(view.lead)}, as the {names(fit)} judges them. Intervals are"
        " 95%."
    )
    grid = Grid(f"assumptions/{fit.model}", caption, ["Assumption", "Verdict", "Evidence"], rows, 9)
    alarm = bool(failed or view.results.convergence(fit).problems)
    return Tested(fit, view.variant(fit).label, found, alarm, headline, explanation, grid)


def _is_papers(view: View) -> bool:
    model = view.variant(view.lead).model
    return not (model.missed_pups or model.presence_memory or any(f for _, f in model.effects))


def _whose(view: View) -> str:
    return "the paper's" if _is_papers(view) else "the leading model's"


def heading(view: View, fit: Fit) -> str:
    if fit == view.lead:
        return (
            "Estimate"
            if not view.assumed
            else "Paper's model"
            if _is_papers(view)
            else "Leading model"
        )
    return "Fewer assumptions" if len(view.assumed) == 1 else view.results._names.label(fit)


def departure_of(posterior: xr.Dataset, option: str) -> State:
    """The verdict on the assumption that `missed_pups`, `presence_memory` or `pup` does without."""
    if option == "missed_pups":
        return _state(1 - posterior["share_of_pups_recorded"].data, PUPS_MISSED, PUPS_MISSED[0])
    if option == "presence_memory":
        return _state(posterior[option].data, MEMORY)
    return _state(posterior["effect"].sel(effect_cell="survival, pup").data, PUP_EFFECT)


def _state(departure: np.ndarray, sizes: tuple[float, float], beyond: float = 0) -> State:
    matters, large = sizes
    sure = max((departure > beyond).mean(), (departure < -beyond).mean()) >= SURE
    if sure and abs(np.median(departure)) > matters:
        return "fails"
    return "holds" if np.abs(np.quantile(departure, [0.025, 0.975])).max() < large else "unclear"


def _assumptions(view: View, fit: Fit) -> Iterator[Assumption]:
    results, lead, model = view.results, view.variant(view.lead), view.variant(fit).model
    posterior, asked = results.posterior(fit), results.config.models[fit.model]
    recorded = "every pup is recorded"
    if "share_of_pups_recorded" in posterior and not lead.model.missed_pups:
        share = 100 * results.rows(fit, "share_of_pups_recorded")[["q2.5", "q50", "q97.5"]].iloc[0]
        yield Assumption(
            recorded,
            departure_of(posterior, "missed_pups"),
            f"of breeders who are seen, {estimate(share, 0)} in 100 are recorded with their pup",
            f"Only about {number(share['q50'])}% of the breeders who are seen are recorded with "
            "their pup, so breeding is underestimated.",
        )
    independent = "being seen does not depend on last season"
    if model.presence_memory and not lead.model.presence_memory:
        memory, there = (
            posterior["presence_memory"].data,
            "present" if model.zero_inflation else "seen",
        )
        odds = np.exp(results.rows(fit, "presence_memory")[["q2.5", "q50", "q97.5"]].iloc[0])
        yield Assumption(
            independent,
            departure_of(posterior, "presence_memory"),
            f"having been {there} last season multiplies the odds of being {there} by"
            f" {estimate(odds, 1)}",
            (
                "Animals that are missed in one season tend to be missed in the next, which biases"
                " survival."
                if np.median(memory) > 0
                else "Animals tend to be seen in alternate seasons, which biases survival."
            ),
        )
    elif asked.presence_memory and not model.presence_memory:
        yield Assumption(independent, "unclear", "there are too few seasons")
    own = {(row["rate"], row["term"]) for _, row in results.rows(view.lead, "effect").iterrows()}
    for place, (_, row) in enumerate(results.rows(fit, "effect").iterrows()):
        rate, term, draws = row["rate"], row["term"], posterior["effect"].data[..., place]
        if (rate, term) in own:
            continue
        if (rate, term) == ("survival", "pup"):
            yield Assumption(
                "pups survive as older juveniles do",
                departure_of(posterior, "pup"),
                f"their log odds of survival differ by {estimate(row)}",
                f"Pups survive {'less well' if row['q50'] < 0 else 'better'} than older juveniles.",
            )
        else:  # in the user's own units, no size can be called small
            rate = RATE_NAMES.get(rate, rate)
            evidence = f"its effect on the log odds is {estimate(row, 3)}"
            failure = sentence(f"{rate} depends on {term}.")
            yield Assumption(
                f"{rate} does not depend on {term}", _state(draws, (0, 0)), evidence, failure
            )


def _hints(view: View, failed: list[Assumption]) -> list[str]:
    by_sighting = [c.name for c in view.study.covariates if c.kind == "sighting"]
    used = any(view.variant(fit).model.effects.pup_recorded for fit in view.assumed)
    if by_sighting and not used and failed[0].claim == "every pup is recorded":
        return [
            f"If recording a pup depends on {and_list(by_sighting, 'or')}, even that column is "
            "off: add it to effects.pup_recorded."
        ]
    return []
