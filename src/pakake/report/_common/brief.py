"""The short answers, from the content of answers.json. Every run imports this, so it is light."""

from collections.abc import Mapping
from typing import Any

Saved = Mapping[str, Any]
_LEANING = 0.9
_TRUST = {
    "checked": "No check found a problem.",
    "with_care": "Only with care.",
    "unreliable": "Not at all, as it stands.",
}
CHANGES = {"improving": "Better.", "worsening": "Worse."}
_TRENDS = {  # flatly, and with a reason for care
    "growing": ("Yes.", "Probably."),
    "declining": ("No, it is declining.", "It is probably declining."),
    "mixed": ("Its groups differ: some grow, and some decline.",) * 2,
}


def trend_in_words(saved: Saved) -> str:
    """An answer to 'Is the population growing?', for a report that has a trend."""
    if saved["trust"] == "unreliable":
        return "Not known."
    if saved["trend"] in _TRENDS:
        return _TRENDS[saved["trend"]][bool(saved["reasons_for_care"])]
    least, most = saved.get("chance_of_decline_range") or [saved["chance_of_decline"]] * 2
    if max(least, 1 - most) < _LEANING:
        return "The data cannot tell."
    return f"The data cannot tell, but they lean towards {'decline' if least > 0.5 else 'growth'}."


def trust_in_words(saved: Saved) -> str:
    """An answer to 'How far can this be trusted?'"""
    return _TRUST[saved["trust"]]


def verdict(saved: Saved) -> list[str]:
    """Each question with its short answer, and then the reasons for care."""
    lines = [f"Is the population growing? {trend_in_words(saved)}"] if saved["trend"] else []
    if saved.get("change") and saved["trust"] != "unreliable":
        lines.append(f"Are things getting better or worse? {CHANGES[saved['change']]}")
    lines.append(f"How far can this be trusted? {trust_in_words(saved)}")
    return lines + [f"{why[0].upper()}{why[1:]}." for why in saved["reasons_for_care"]]


def for_console(saved: Saved, follows_main: bool = False) -> str:
    """The report's title, and its verdict on indented lines, which may be the main report's."""
    label = f" ({saved['data'].upper()} DATA)" if "simulated" in saved["data"] else ""
    lines = [saved["title"] + label]
    if saved["unconverged"]:
        lines.append(f"NOT CONVERGED: {', '.join(saved['unconverged'])}.")
    if follows_main:
        lines.append("Its own answers are on its first page. It rests on the main report's:")
    return "\n  ".join([*lines, *verdict(saved)])
