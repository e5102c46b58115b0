"""Whether the leading model's assumptions hold, judged by a model that does without them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from pakake._declaring import Fit
from pakake._words.filters import sentence
from pakake._words.macros import paragraph, say
from pakake.config._declarations.options import extends, extensions
from pakake.config._declarations.rates import FORMULA_RATES
from pakake.report._common.deciding import verdict_of, warnings_of
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name
from pakake.report.main._assumptions.claims import RECORDED
from pakake.report.tag_resight.view import View
from pakake.tag_resight._screen import departures

# An assumption fails if the data are this sure that it is false, and the departure is big enough
# to matter. It holds if the 95% interval has no large departure. Otherwise the data cannot tell.
SURE = 0.995
PUPS_MISSED, MEMORY, PUP_EFFECT = (0.05, 0.1), (0.5, 1.0), (0.2, 0.5)  # matters; is large
State = Literal["fails", "holds", "unclear"]
Flaw = Literal["unconverged", "emptied"]
_Obstacle = Literal["lacks_a_part", "fails_a_check", "unfounded_missed_pups"]
_STATES = {"fails": "Fails", "holds": "Holds", "unclear": "Cannot tell"}
_CHANCE_GAPS = 0.05  # a p-value below this is evidence


@dataclass(frozen=True)
class TestedAssumption:
    """One assumption of the leading model, with its verdict."""

    claim: str
    state: State
    evidence: str
    failure: str = ""  # what it means if it fails
    remedy: str = ""  # the setting that does without it


@dataclass(frozen=True)
class Tested:
    """One test of the leading model's assumptions: the screen, or a model that the user lists."""

    fit: Fit
    label: str
    assumptions: list[TestedAssumption]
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
    """What a model that the user lists makes of the leading one's assumptions."""
    assumptions, flaw = list(_assumptions(view, fit)), flaw_of(view, fit)
    name, leading = (model_name(view.results, one) for one in (fit, view.lead))
    if flaw:
        evidence = say.assumptions.flawed_evidence(flaw)
        assumptions = [replace(one, state="unclear", evidence=evidence) for one in assumptions]
    failed = [one for one in assumptions if one.state == "fails"]
    obstacle = _obstacle(view, fit) if failed else None
    shown = paragraph(*(one.failure for one in failed))
    headline, explanation, because = headline_for(view, assumptions), "", ""
    if flaw:
        headline = say.assumptions.untestable_headline(_is_the_papers(view))
        explanation = say.assumptions.untestable(name, flaw)
        because = say.assumptions.untestable_reason()
    elif failed:
        outcome = say.assumptions.replaced(name)
        if obstacle:
            remedies = [one.remedy for one in failed]
            outcome = say.assumptions.not_replaced(leading, name, obstacle, remedies)
        explanation = paragraph(shown, outcome, _hint(view, failed))
        because = say.assumptions.failed_reason()
    rows = [[sentence(a.claim), _STATES[a.state], sentence(a.evidence)] for a in assumptions]
    caption, header = say.assumptions.table(leading, name), ["Assumption", "Verdict", "Evidence"]
    return Tested(
        fit=fit,
        label=view.variant(fit).label,
        assumptions=assumptions,
        alarm=bool(flaw or failed),
        headline=headline,
        explanation=explanation,
        grid=Grid(f"assumptions/{fit.model}", caption, header, rows, 9),
        because=because,
        replaces=bool(failed) and not obstacle,
        shown=shown,
    )


def headline_for(view: View, assumptions: list[TestedAssumption], some_fail: bool = False) -> str:
    """A sentence on whether they all hold. `some_fail` is for when it is not known which."""
    states = {one.state for one in assumptions}
    failing = sum(one.state == "fails" for one in assumptions)
    return say.assumptions.headline(
        some_fail or bool(failing), states == {"holds"}, _is_the_papers(view), failing
    )


def _is_the_papers(view: View) -> bool:
    return not extensions(view.variant(view.lead).model)


def flaw_of(view: View, fit: Fit) -> Flaw | None:
    """Why nothing that the fit says can be used, if that is so."""
    if view.results.convergence(fit).problems:
        return "unconverged"
    return "emptied" if warnings_of(view.results, fit) else None


def _obstacle(view: View, fit: Fit) -> _Obstacle | None:
    """Why it may not answer in the leading model's place, though it shows that one to be wrong."""
    results, own, lead = view.results, view.variant(fit).model, view.variant(view.lead).model
    if not extends(own, lead):
        return "lacks_a_part"
    if not set(verdict_of(results, fit).failed) <= set(verdict_of(results, view.lead).failed):
        return "fails_a_check"
    if own.missed_pups and not lead.missed_pups and pups_are_missed(view, fit) == "unfounded":
        return "unfounded_missed_pups"
    return None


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


def _assumptions(view: View, fit: Fit) -> Iterator[TestedAssumption]:
    results, lead, model = view.results, view.variant(view.lead), view.variant(fit).model
    posterior, asked = results.posterior(fit), results.config.models[fit.model]
    if "share_of_pups_recorded" in posterior and not lead.model.missed_pups:
        share = 100 * results.rows(fit, "share_of_pups_recorded")[["q2.5", "q50", "q97.5"]].iloc[0]
        yield _needing_evidence(
            TestedAssumption(
                RECORDED,
                departure_of(posterior, "missed_pups"),
                say.assumptions.missed_pups_evidence(share),
                say.assumptions.missed_pups_failure(share),
                "missed_pups: true",
            ),
            pups_are_missed(view, fit) == "shown",
            say.assumptions.limit("no_direct_evidence"),
        )
    elif asked.missed_pups and lead.breeding and not model.missed_pups:
        limit = say.assumptions.limit("one_occasion")
        yield TestedAssumption(RECORDED, "unclear", limit, remedy="missed_pups: true")
    independent = say.assumptions.memory_claim(model.zero_inflation)
    if model.presence_memory and not lead.model.presence_memory:
        odds = np.exp(results.rows(fit, "presence_memory")[["q2.5", "q50", "q97.5"]].iloc[0])
        yield _needing_evidence(
            TestedAssumption(
                independent,
                departure_of(posterior, "presence_memory"),
                say.assumptions.memory_evidence(odds, model.zero_inflation),
                say.assumptions.memory_failure(absence_lasts=odds["q50"] > 1),
                "presence_memory: true",
            ),
            absences_cluster(view, view.lead),
            say.assumptions.memory_not_in_records(),
        )
    elif asked.presence_memory and not model.presence_memory:
        few = say.assumptions.limit("too_few_seasons")
        yield TestedAssumption(independent, "unclear", few, remedy="presence_memory: true")
    own = {(row["rate"], row["term"]) for _, row in results.rows(view.lead, "effect").iterrows()}
    for place, (_, row) in enumerate(results.rows(fit, "effect").iterrows()):
        rate, term, draws = row["rate"], row["term"], posterior["effect"].data[..., place]
        if (rate, term) in own:
            continue
        if (rate, term) == ("survival", "pup"):
            has_juveniles = bool(model.first_breeding_age)
            yield TestedAssumption(
                say.assumptions.pups_claim(has_juveniles),
                departure_of(posterior, "pup"),
                say.assumptions.pups_evidence(row),
                say.assumptions.pups_failure(row["q50"] < 0, has_juveniles),
                "pups_apart: true",
            )
        else:  # in the user's own units, no size can be called small
            remedy, rate = f"{term} in effects.{rate}", FORMULA_RATES[rate].words
            claim = say.assumptions.effect_claim(rate, term)
            evidence = say.assumptions.effect_evidence(row)
            failure = say.assumptions.effect_failure(rate, term)
            yield TestedAssumption(claim, _state(draws, (0, 0)), evidence, failure, remedy)


def _needing_evidence(assumption: TestedAssumption, direct: bool, lacking: str) -> TestedAssumption:
    """A hidden state can fit well for the wrong reason, so the model's word is not enough."""
    if assumption.state != "fails" or direct:
        return assumption
    evidence = say.assumptions.unconfirmed_evidence(assumption.evidence, lacking)
    return replace(assumption, state="unclear", evidence=evidence)


def _hint(view: View, failed: list[TestedAssumption]) -> str:
    by_sighting = [c.name for c in view.study.covariates if c.kind == "sighting"]
    used = any(view.variant(fit).model.effects.pup_recorded for fit in view.assumed)
    if by_sighting and not used and failed[0].claim == RECORDED:
        return say.assumptions.recording_hint(by_sighting)
    return ""


def record_grows_with_days(view: View, fit: Fit) -> bool:
    """Whether a pup is clearly likelier to be recorded if her mother is seen on more days."""
    tables, adult = view.results.tables, view.variant(fit).model.age_classes[0]
    histories, animals = tables.histories(fit.definition), tables.cleaned("animals")
    return departures.record_grows_with_days(histories, animals, adult)


def absences_cluster(view: View, fit: Fit) -> bool:
    """Whether a model without memory replicates the returns or the gaps poorly."""
    checks = view.results.checks(fit)
    return any(checks.get(f"{name}_p_value", 1) < _CHANCE_GAPS for name in ("returns", "gaps"))
