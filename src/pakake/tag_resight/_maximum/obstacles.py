"""Which models have a maximum likelihood. It is known from their settings alone."""

from pakake.config._declarations.rates import is_always_fixed
from pakake.config._declarations.terms import has_each_season, is_random, terms_of
from pakake.tag_resight.variant import Variant


def random_parts(variant: Variant) -> dict[str, str]:
    """Each part of a model that is a random effect, with the setting that does without it."""
    model, parts = variant.model, {}
    for rate in ("survival", "breeding")[: 1 + variant.breeding]:
        terms, fixed = terms_of(getattr(model.effects, rate)), getattr(model.fixed, rate)
        if model.year_effects and not (has_each_season(terms) or is_always_fixed(fixed)):
            parts["year effects"] = (
                "set year_effects: false, and use C(season) for a rate by season"
            )
    if model.spline_degree:
        parts["a spline's knots"] = "choose another age term"
    if model.pooled_sighting:
        parts["pooled sighting"] = "set pooled_sighting: false"
    if any(is_random(term) for _, formula in model.effects for term in terms_of(formula)):
        parts["random terms in a formula"] = "use plain terms or C() in place of s() and |"
    return parts
