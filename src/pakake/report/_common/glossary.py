"""Define each technical term where a report first uses it. The words are in words/terms.txt."""

import re
from collections.abc import Iterator

from markupsafe import Markup

from pakake._words.macros import say

_TERMS = {
    r"95% interval": say.terms.interval,
    r"animal-season": say.terms.animal_season,
    r"breeder": say.terms.breeder,
    r"definition of a breeder": say.terms.definition,
    r"growth rate": say.terms.growth_rate,
    r"recent growth": say.terms.recent_growth_rate,
    r"starting model": say.terms.starting_model,
    r"rival": say.terms.rival,
    r"screen of assumptions": say.terms.screen,
    r"age-class model": say.terms.age_class_model,
    r"zero[- ]inflat": say.terms.zero_inflation,
    r"year[- ]effect": say.terms.year_effect,
    r"presence memory": say.terms.presence_memory,
    r"hidden class": say.terms.hidden_classes,
    r"pre-breeder": say.terms.pre_breeder,
    r"experienced non-breeder": say.terms.experienced,
    r"transients": say.terms.transients,
    r"missed pup": say.terms.missed_pups,
    r"false pup": say.terms.false_pups,
    r"smooth of": say.terms.smooth,
    r"pooled sighting": say.terms.pooled_sighting,
    r"priors?\b": say.terms.prior,
    r"posterior": say.terms.posterior,
    r"replicate": say.terms.replicate,
    r"deviance": say.terms.deviance,
    r"AIC": say.terms.aic,
    r"elpd": say.terms.elpd,
    r"R-hat": say.terms.r_hat,
    r"ESS\b": say.terms.ess,
    r"c-hat": say.terms.c_hat,
    r"logit": say.terms.logit,
    r"cohort": say.terms.cohort,
    r"elasticit": say.terms.elasticity,
    r"coefficient of variation": say.terms.coefficient_of_variation,
    r"recruitment": say.terms.recruitment,
}
# A template puts this where the definitions of the terms above it are to go.
PLACE = "<!-- terms -->"
_NOT_PROSE = re.compile(
    r"(?s)<(head|nav|details|pre|code|h[1-4])\b.*?</\1>|<a class=\"[^\"]*screen-only.*?</a>"
    r"|<ul class=\"references\">.*?</ul>|<(?!/?dfn>)[^>]*>"
)
_SECTION = re.compile(r"(?=<h[23] id=\"(?!summary))")


def with_definitions(page: str) -> str:
    """The page with a note on the new terms at each `PLACE`, and at the end of each section."""
    undefined, parts = dict(_TERMS), []
    for passage in _passages(page):
        prose, used = " ".join(_NOT_PROSE.sub(" ", passage).split()), {}
        for pattern in list(undefined):
            if first := re.search(rf"(?i)\b{pattern}", prose):
                definition = undefined.pop(pattern)
                if not re.search(rf"(?i)<dfn>[^<]*\b{pattern}", prose):
                    used[first.start()] = definition()
        sentences = " ".join(used[place] for place in sorted(used))
        note = Markup('<div class="note"><p><strong>Terms.</strong> {}</p></div>\n').format(
            sentences
        )
        parts += [passage, str(note) if used else ""]
    return "".join(parts)


def _passages(page: str) -> Iterator[str]:
    body, end, rest = page.rpartition("</body>")
    for section in _SECTION.split(body):
        yield from section.split(PLACE)
    yield end + rest
