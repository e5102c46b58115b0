"""Whether one model has all that another has."""

from pakake.config.models import Model
from pakake.reading.values import simplify
from pakake.tag_resight._formulas import parse

_SAME = ("age", "knots", "centre_age", "age_classes", "conventions", "tag_loss")
_OPTIONS = ("zero_inflation", "year_effects", "missed_pups", "presence_memory")
_RESIGHTING = ("constant", "season", "season_age")  # each includes those before it


def extends(larger: Model, smaller: Model) -> bool:
    """For models that are reduced to a study. Priors, and so pooling, are not compared."""
    return (
        all(getattr(larger, key) == getattr(smaller, key) for key in _SAME)
        and all(getattr(larger, key) or not getattr(smaller, key) for key in _OPTIONS)
        and _RESIGHTING.index(larger.resighting) >= _RESIGHTING.index(smaller.resighting)
        and all(
            _has_terms(getattr(larger.effects, rate), formula, rate)
            for rate, formula in smaller.effects
        )
    )


def _has_terms(formula: str | None, other: str | None, rate: str) -> bool:
    """The library that reads formulas is slow to load, so the usual cases do without it."""
    if not other or formula in (other, f"{other} + pup"):
        return True
    if not formula or other == f"{formula} + pup":
        return False
    return _terms(formula, rate) >= _terms(other, rate)


def _terms(formula: str, rate: str) -> set[frozenset[tuple[str, str]]]:
    terms = parse(formula, f"effects.{rate}")
    return {frozenset((simplify(f.name), f.function) for f in term) for term in terms}
