"""Read a built report, and find any value that is not the answer's and does not say whose it is."""

import html
import re

import pandas as pd

_ESTIMATE = re.compile(r"\d\.\d+ \(\d\.\d+–\d\.\d+\)")
_KEY_RATES = (
    "^(?:identified|mean)_(?:survival|breeding|growth_rate)$|^recent_growth_rate$|^elasticity$"
)


def passages(page):
    """Each paragraph, list item, caption and table, as plain text."""
    page = re.sub(r"(?s)<(style|details|pre)\b.*?</\1>", "", page)
    for _, markup in re.findall(r"(?s)<(p|li|figcaption|table)\b[^>]*>(.*?)</\1>", page):
        text = html.unescape(re.sub(r"<[^>]+>", "", markup.replace("</t", " </t")))
        yield " ".join(text.split())


def values_of(results, fit, quantities=_KEY_RATES):
    """Its key rates and elasticities, as the report would print them. A growth rate's interval
    reaches down to that of its lower variant."""
    table = pd.read_csv(results.layout.summary(fit))
    lower = table.set_index("quantity")["q2.5"]
    for row in table[table["quantity"].str.contains(quantities)].to_dict("records"):
        for low in {row["q2.5"], lower.get(f"lower_{row['quantity']}", row["q2.5"])}:
            for places in (2, 3):
                yield f"{row['q50']:.{places}f} ({low:.{places}f}–{row['q97.5']:.{places}f})"


def unattributed(results, page, names):
    """`names` has, for each fit, the pattern by which a passage must name it. The first page's own
    figures need no name. Returns the faults, and how many values were traced to a fit."""
    first_page = re.search(r'(?s)<div class="first-page">.*?<nav', page)[0]
    answers = {value for text in passages(first_page) for value in _ESTIMATE.findall(text)}
    owners = {}
    for fit in names:
        for value in values_of(results, fit):
            owners.setdefault(value, set()).add(fit)
    # One season's rate can by chance print as another fit's key rate does.
    seasonal = {
        fit: set(values_of(results, fit, "^(?:survival|breeding|sighting)$")) for fit in names
    }
    faults, traced = [], 0
    for text in passages(page):
        for value in set(_ESTIMATE.findall(text)) & owners.keys() - answers:
            traced += 1
            whose = owners[value]
            if re.match(r"Table \d+\. .* (?:each season|season shown)", text):
                whose = {fit for fit in names if value in seasonal[fit]}
            if not any(re.search(names[fit], text) for fit in whose):
                faults.append(f"{value} in: {text[:200]}")
    return faults, traced
