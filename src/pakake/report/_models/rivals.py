"""Which answers are firm, where another model explains the data about as well."""

from collections.abc import Iterator

from pakake._declaring import CLEAR_GAIN, Fit, Screen
from pakake.config._relaxing import in_order
from pakake.report._first_page.conclusion import Caution, Estimate
from pakake.report._first_page.estimates import estimates
from pakake.report._models.assumptions import flaw_of
from pakake.report._models.claims import CLAIMS, difference
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list, sentence

_SURVIVAL, _BREEDING, _GROWTH = "survival", "breeding", "the growth rate"
# An answer is firm if the rival adds less than this share to its interval, or less than this much.
_STRETCH, _SLIGHT = 0.25, {_SURVIVAL: 0.02, _BREEDING: 0.02, _GROWTH: 0.005}


def rival_of(view: View, fit: Fit) -> Fit | None:
    """The screen's rival, if `fit` is the model that it is a rival to."""
    screen = view.results.plan.screen
    if screen and fit == (view._built(screen.chosen) or view.lead):
        return view._built(screen.rival)
    return None


def cautions(view: View, fit: Fit) -> Iterator[Caution]:
    rival, screen = rival_of(view, fit), view.results.plan.screen
    if not (rival and screen):
        return
    firm = _firmness(view, fit, rival, screen)
    settled, open_ = ([topic for topic in firm if firm[topic] == way] for way in (True, False))
    unlike = difference(screen.rival, screen.chosen)
    gain, flaw = screen.rival_aic_gain or 0, flaw_of(view, rival)
    how = "better" if gain > CLEAR_GAIN else "about as well"
    said = [f"A rival model, {unlike}, explains the data {how}, so the intervals here span both."]
    said += [f"It {flaw}, so that span is rough."] * bool(flaw)
    said += [_state(settled, "firm")] * bool(settled) + [_state(open_, "not firm")] * bool(open_)
    if not open_:
        yield Caution(" ".join(said))
        return
    at_issue = in_order(set(screen.rival) ^ set(screen.chosen))
    fieldwork = and_list(dict.fromkeys(CLAIMS[key].fieldwork for key in at_issue))
    text = " ".join([*said, f"What would settle it is {fieldwork}."])
    yield Caution(text, "with_care", _state(open_, "not firm", as_clause=True))


def _state(topics: list[str], state: str, as_clause: bool = False) -> str:
    clause = f"{and_list(topics)} {'are' if len(topics) > 1 else 'is'} {state}"
    return clause if as_clause else f"{sentence(clause)}."


def _firmness(view: View, fit: Fit, rival: Fit, screen: Screen) -> dict[str, bool]:
    """For each of survival, breeding and growth that the page gives."""
    firm: dict[str, bool] = {}
    for own, span in zip(estimates(view, fit), estimates(view, fit, rival), strict=True):
        topic, width = _topic(own), own.high - own.low
        steady = span.high - span.low - width < max(_STRETCH * width, _SLIGHT[topic])
        firm[topic] = firm.get(topic, True) and steady
    # With one occasion a season only the model's form limits how many pups are missed.
    if any(one.limit == "one_occasion" for one in screen.findings):
        firm |= dict.fromkeys(firm.keys() - {_SURVIVAL}, False)
    return {topic: firm[topic] for topic in (_SURVIVAL, _BREEDING, _GROWTH) if topic in firm}


def _topic(estimate: Estimate) -> str:
    return {"survival": _SURVIVAL, "breeds": _BREEDING, "rate": _GROWTH}[
        estimate.quantity.rpartition("_")[2]
    ]
