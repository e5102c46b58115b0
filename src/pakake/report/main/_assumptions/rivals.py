"""Which answers are firm, where another model explains the data about as well."""

from collections.abc import Iterator

from pakake._declaring import CLEAR_GAIN, Fit
from pakake.config._relaxing import in_order, keys_of
from pakake.report._common.conclusion import Caution, Estimate
from pakake.report.main._assumptions.claims import claim_of, difference
from pakake.report.main._assumptions.tested import flaw_of
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.wording import and_list, sentence

_SURVIVAL, _BREEDING, _GROWTH = "survival", "breeding", "the growth rate"
# An answer is firm if the rival adds less than this share to its interval, or less than this much.
_STRETCH, _SLIGHT = 0.25, {_SURVIVAL: 0.02, _BREEDING: 0.02, _GROWTH: 0.005}


def cautions(answering: Answering) -> Iterator[Caution]:
    """One for all the rivals together, if there are any."""
    if not answering.rivals:
        return
    firm = _firmness(answering)
    settled, open_ = ([topic for topic in firm if firm[topic] == way] for way in (True, False))
    said = [_introduced(answering, rival) for rival in answering.rivals]
    said += [_state(settled, "firm")] * bool(settled) + [_state(open_, "not firm")] * bool(open_)
    if not open_:
        yield Caution(" ".join(said))
        return
    own = set(keys_of(answering.fit.model))
    at_issue = in_order(set().union(*(own ^ set(keys_of(fit.model)) for fit in answering.rivals)))
    if fieldwork := and_list(dict.fromkeys(claim_of(key).fieldwork for key in at_issue)):
        said.append(f"What would settle it is {fieldwork}.")
    yield Caution(" ".join(said), "with_care", _state(open_, "not firm", as_clause=True))


def _introduced(answering: Answering, rival: Fit) -> str:
    view, screen = answering.view, answering.view.results.plan.screen
    own, other = keys_of(answering.fit.model), keys_of(rival.model)
    said = f"The intervals here span those of the {view.results._names(rival)} too."
    if screen and screen.rival and (own, other) == (screen.chosen, screen.rival):
        how = "better" if (screen.rival_aic_gain or 0) > CLEAR_GAIN else "about as well"
        said = (
            f"A rival model, {difference(other, own)}, explains the data {how}, so the intervals "
            "here span both."
        )
    flaw = flaw_of(view, rival)
    return f"{said} It {flaw}, so that span is rough." if flaw else said


def _state(topics: list[str], state: str, as_clause: bool = False) -> str:
    clause = f"{and_list(topics)} {'are' if len(topics) > 1 else 'is'} {state}"
    return clause if as_clause else f"{sentence(clause)}."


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
