"""Which answers are firm, where another model explains the data about as well."""

from collections.abc import Iterator

from pakake._declaring import CLEAR_GAIN, Fit
from pakake.config._relaxing import assumption_of, in_order, keys_of
from pakake.report._common.conclusion import Caution, Estimate
from pakake.report._common.naming import model_name
from pakake.report._common.words import paragraph, say
from pakake.report.main._assumptions.claims import difference
from pakake.report.main._assumptions.tested import flaw_of
from pakake.report.tag_resight._shared.answering import Answering

_SURVIVAL, _BREEDING, _GROWTH = "survival", "breeding", "the growth rate"
# An answer is firm if the rival adds less than this share to its interval, or less than this much.
_STRETCH, _SLIGHT = 0.25, {_SURVIVAL: 0.02, _BREEDING: 0.02, _GROWTH: 0.005}


def cautions(answering: Answering) -> Iterator[Caution]:
    """One caution for all the rivals together, if there are any."""
    if not answering.rivals:
        return
    is_firm = _firmness(answering)
    firm, unsure = ([topic for topic in is_firm if is_firm[topic] == way] for way in (True, False))
    own = set(keys_of(answering.fit.model))
    at_issue = in_order(set().union(*(own ^ set(keys_of(fit.model)) for fit in answering.rivals)))
    fieldwork = list(dict.fromkeys(assumption_of(key).fieldwork for key in at_issue))
    introductions = [_introduced(answering, rival) for rival in answering.rivals]
    text = paragraph(*introductions, say.assumptions.firmness(firm, unsure, fieldwork))
    if unsure:
        yield Caution(text, "with_care", say.assumptions.not_firm_reason(unsure))
    else:
        yield Caution(text)


def _introduced(answering: Answering, rival: Fit) -> str:
    view, screen = answering.view, answering.view.results.plan.screen
    own, other = keys_of(answering.fit.model), keys_of(rival.model)
    said = say.assumptions.spanned_rival(model_name(view.results, rival))
    if screen and screen.rival and (own, other) == (screen.chosen, screen.rival):
        is_better = (screen.rival_aic_gain or 0) > CLEAR_GAIN
        said = say.assumptions.screened_rival(difference(other, own), is_better)
    flaw = flaw_of(view, rival)
    return paragraph(said, say.assumptions.flawed_rival(flaw)) if flaw else said


def _firmness(answering: Answering) -> dict[str, bool]:
    """For each of survival, breeding and growth that the page gives."""
    view, firm = answering.view, dict[str, bool]()
    for own, span in zip(
        Answering(view, answering.fit).estimates, answering.estimates, strict=True
    ):
        topic, width = _topic(own), own.high - own.low
        steady = span.high - span.low - width < max(_STRETCH * width, _SLIGHT[topic])
        firm[topic] = firm.get(topic, True) and steady
    # With one occasion a season only the model's form limits how many pups are missed.
    if max(view.study.effort[1:]) <= 1 and not view.variant(view.lead).model.missed_pups:
        firm |= dict.fromkeys(firm.keys() - {_SURVIVAL}, False)
    return {topic: firm[topic] for topic in (_SURVIVAL, _BREEDING, _GROWTH) if topic in firm}


def _topic(estimate: Estimate) -> str:
    return {"survival": _SURVIVAL, "breeds": _BREEDING, "rate": _GROWTH}[
        estimate.quantity.rpartition("_")[2]
    ]
