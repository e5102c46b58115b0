"""Whether the leading model's assumptions hold, judged by a model that does without them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from pakake._declaring import Fit
from pakake.report._common.deciding import verdict_of, warnings_of
from pakake.report._common.grid import Grid
from pakake.report.main._assumptions.claims import LIMITS, RECORDED
from pakake.report.main._sections.effects import RATE_NAMES
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list, estimate, number, sentence
from pakake.tag_resight._effects.formulas import extends
from pakake.tag_resight._screen import departures

# An assumption fails if the data are this sure that it is false, and the departure is big enough
# to matter. It holds if the 95% interval has no large departure. Otherwise the data cannot tell.
SURE = 0.995
PUPS_MISSED, MEMORY, PUP_EFFECT = (0.05, 0.1), (0.5, 1.0), (0.2, 0.5)  # matters; is large
FAILS = "an assumption of the leading model fails"
State = Literal["fails", "holds", "unclear"]
_STATES = {"fails": "Fails", "holds": "Holds", "unclear": "Cannot tell"}
_CHANCE_GAPS = 0.05  # a p-value below this is evidence


@dataclass(frozen=True)
class Assumption:
    claim: str
    state: State
    evidence: str
    failure: str = ""  # what it means if it fails
    remedy: str = ""  # the setting that does without it


@dataclass(frozen=True)
class Tested:
    fit: Fit
    label: str
    assumptions: list[Assumption]
    alarm: bool
    headline: str
    explanation: str
    grid: Grid
    because: str  # the alarm, as a clause
    replaces: bool  # whether its fit may give the first page's answers, in the leading one's place
    by_screen: bool = False
    grave: bool = False  # whether the leading model is shown to mislead, and nothing can replace it
    shown: str = ""  # the sentences of the explanation that say what fails


def tested(view: View, fit: Fit) -> Tested:
    found, names, flaw = list(_assumptions(view, fit)), view.results._names, flaw_of(view, fit)
    if flaw:
        found = [replace(one, state="unclear", evidence=f"the model {flaw}") for one in found]
    failed, whose = [one for one in found if one.state == "fails"], _whose(view)
    obstacle = _obstacle(view, fit) if failed else ""
    headline, explanation, because = headline_for(view, found), "", ""
    if flaw:
        headline = f"Whether {whose} assumptions hold is not known."
        explanation = f"The {names(fit)}, which tests them, {flaw}."
        because = "the assumptions could not be tested"
    elif failed:
        because = FAILS
        outcome = (
            f"This page still answers from the {names(view.lead)}, because the {names(fit)} "
            f"{obstacle}. Add {and_list(one.remedy for one in failed)} to your model."
            if obstacle
            else f"So this page answers from the {names(fit)}, which allows for that."
        )
        explanation = " ".join([*(one.failure for one in failed), outcome, *_hints(view, failed)])
    rows = [[sentence(a.claim), _STATES[a.state], sentence(a.evidence)] for a in found]
    caption = (
        f"Assumptions of the {names(view.lead)}, as the {names(fit)} judges them. Intervals are"
        " 95%."
    )
    return Tested(
        fit=fit,
        label=view.variant(fit).label,
        assumptions=found,
        alarm=bool(because),
        headline=headline,
        explanation=explanation,
        grid=Grid(
            f"assumptions/{fit.model}", caption, ["Assumption", "Verdict", "Evidence"], rows, 9
        ),
        because=because,
        replaces=bool(failed) and not obstacle,
        shown=" ".join(one.failure for one in failed),
    )


def headline_for(view: View, found: list[Assumption]) -> str:
    states = {one.state for one in found}
    if "fails" in states:
        return sentence(f"{_whose(view)} assumptions do not hold for these data.")
    if states == {"holds"}:
        return "The assumptions hold, as far as they were tested."
    return "No assumption is shown to fail."


def flaw_of(view: View, fit: Fit) -> str:
    """Why nothing that the fit says can be used."""
    if view.results.convergence(fit).problems:
        return "has not converged"
    emptied = "takes nearly every adult to breed, which is seldom true and cannot be checked"
    return emptied if warnings_of(view.results, fit) else ""


def _obstacle(view: View, fit: Fit) -> str:
    """Why it may not answer in the leading model's place, though it shows that one to be wrong."""
    results, own, lead = view.results, view.variant(fit).model, view.variant(view.lead).model
    if not extends(own, lead):
        return "lacks part of it"
    if not set(verdict_of(results, fit).failed) <= set(verdict_of(results, view.lead).failed):
        return "fails a check that it passes"
    if own.missed_pups and not lead.missed_pups and pups_are_missed(view, fit) == "unfounded":
        return "also infers missed pups, of which there is no direct evidence"
    return ""


def pups_are_missed(view: View, fit: Fit) -> Literal["hardly", "shown", "unfounded"]:
    """Whether a model with missed pups finds many, and if so whether the data show them."""
    posterior = view.results.posterior(fit)
    if "share_of_pups_recorded" not in posterior:
        return "hardly"
    missed = 1 - posterior["share_of_pups_recorded"].data
    if np.median(missed) <= PUPS_MISSED[0]:
        return "hardly"
    effects = [
        _state(posterior["effect"].data[..., place], (0, 0))
        for place, rate in enumerate(posterior.coords.get("effect_rate", ()))
        if rate == "pup_recorded"
    ]
    direct = "fails" in effects or record_grows_with_days(view, fit)
    return "shown" if direct and departure_of(posterior, "missed_pups") == "fails" else "unfounded"


def _whose(view: View) -> str:
    own = view.variant(view.lead).model._departs_from_paper
    return "the leading model's" if own else "the paper's"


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
    if "share_of_pups_recorded" in posterior and not lead.model.missed_pups:
        share = 100 * results.rows(fit, "share_of_pups_recorded")[["q2.5", "q50", "q97.5"]].iloc[0]
        yield _needing_evidence(
            Assumption(
                RECORDED,
                departure_of(posterior, "missed_pups"),
                f"of breeders who are seen, {estimate(share, 0)} in 100 are recorded with a pup",
                f"Only about {number(share['q50'])}% of the breeders who are seen are recorded "
                "with their pup, so breeding is underestimated.",
                "missed_pups: true",
            ),
            pups_are_missed(view, fit) == "shown",
            LIMITS["no_direct_evidence"],
        )
    elif asked.missed_pups and lead.breeding and not model.missed_pups:
        yield Assumption(RECORDED, "unclear", LIMITS["one_occasion"], remedy="missed_pups: true")
    there = "present" if model.zero_inflation else "seen"
    independent = f"being {there} does not depend on last season"
    if model.presence_memory and not lead.model.presence_memory:
        odds = np.exp(results.rows(fit, "presence_memory")[["q2.5", "q50", "q97.5"]].iloc[0])
        failure = (
            "Animals that are missed in one season tend to be missed in the next"
            if odds["q50"] > 1
            else "Animals tend to be seen in alternate seasons"
        )
        yield _needing_evidence(
            Assumption(
                independent,
                departure_of(posterior, "presence_memory"),
                f"having been {there} last season multiplies the odds of being {there} by"
                f" {estimate(odds, 1)}",
                f"{failure}, which biases survival.",
                "presence_memory: true",
            ),
            absences_cluster(view, view.lead),
            "the returns and gaps are as a model without that expects",
        )
    elif asked.presence_memory and not model.presence_memory:
        few = LIMITS["too_few_seasons"]
        yield Assumption(independent, "unclear", few, remedy="presence_memory: true")
    own = {(row["rate"], row["term"]) for _, row in results.rows(view.lead, "effect").iterrows()}
    for place, (_, row) in enumerate(results.rows(fit, "effect").iterrows()):
        rate, term, draws = row["rate"], row["term"], posterior["effect"].data[..., place]
        if (rate, term) in own:
            continue
        if (rate, term) == ("survival", "pup"):
            older = "juveniles" if model.first_breeding_age else "animals"
            yield Assumption(
                f"pups survive as older {older} do",
                departure_of(posterior, "pup"),
                f"their log odds of survival differ by {estimate(row)}",
                f"Pups survive {'less well' if row['q50'] < 0 else 'better'} than older {older}.",
                "pups_apart: true",
            )
        else:  # in the user's own units, no size can be called small
            remedy, rate = f"{term} in effects.{rate}", RATE_NAMES.get(rate, rate)
            evidence = f"its effect on the log odds is {estimate(row, 3)}"
            claim, failure = f"{rate} does not depend on {term}", f"{rate} depends on {term}."
            yield Assumption(claim, _state(draws, (0, 0)), evidence, sentence(failure), remedy)


def _needing_evidence(found: Assumption, direct: bool, lacking: str) -> Assumption:
    """A hidden state can fit well for the wrong reason, so the model's word is not enough."""
    if found.state != "fails" or direct:
        return found
    return replace(found, state="unclear", evidence=f"{found.evidence}; but {lacking}")


def _hints(view: View, failed: list[Assumption]) -> list[str]:
    by_sighting = [c.name for c in view.study.covariates if c.kind == "sighting"]
    used = any(view.variant(fit).model.effects.pup_recorded for fit in view.assumed)
    if by_sighting and not used and failed[0].claim == RECORDED:
        return [
            f"If recording a pup depends on {and_list(by_sighting, 'or')}, add that to "
            "effects.pup_recorded."
        ]
    return []


def record_grows_with_days(view: View, fit: Fit) -> bool:
    tables, adult = view.results.tables, view.variant(fit).model.age_classes[0]
    histories, animals = tables.histories(fit.definition), tables.cleaned("animals")
    return departures.record_grows_with_days(histories, animals, adult)


def absences_cluster(view: View, fit: Fit) -> bool:
    """Whether a model without memory replicates the returns or the gaps poorly."""
    checks = view.results.checks(fit)
    return any(checks.get(f"{name}_p_value", 1) < _CHANCE_GAPS for name in ("returns", "gaps"))
