"""Read formulas into terms, and compare models by theirs. Nothing in a formula is run as code."""

import re
from functools import cache
from typing import NamedTuple

from pakake.config.models import Model
from pakake.errors import PakakeError
from pakake.reading.values import simplify

FUNCTIONS = ("log", "sqrt", "square", "C")
_CALL = re.compile(rf"({'|'.join(FUNCTIONS)})\((?:`([^`]+)`|([^\W\d][\w.]*))\)")
_SINCE = re.compile(r"since\((\d+)\)")
SEASON = "season"
_LONGEST = 500
_SAME = ("age", "knots", "centre_age", "age_classes", "conventions", "tag_loss")
_SAME_DATA = ("recoveries", "movement")
_OPTIONS = (
    *("zero_inflation", "year_effects", "missed_pups", "presence_memory"),
    *("pre_breeders", "emigration"),
)
_RESIGHTING = ("constant", "season", "season_age")  # each includes those before it


class Factor(NamedTuple):
    name: str
    function: str = ""
    since: int | None = None  # for a step in time: the first season in which it is 1

    @property
    def is_of_time(self) -> bool:
        """Whether it is `season`, a function of that, or a step."""
        return self.since is not None or simplify(self.name) == SEASON

    @property
    def label(self) -> str:
        return f"{self.function}({self.name})" if self.function not in ("", "C") else self.name


@cache
def parse(formula: str, where: str) -> tuple[tuple[Factor, ...], ...]:
    """Each term's factors. The model's own terms stand for the intercept."""
    from formulaic import Formula, SimpleFormula
    from formulaic.errors import FormulaicError

    def refuse(problem: str) -> PakakeError:
        return PakakeError(
            f"{where}: {problem}. A formula joins names with + : and *, and may wrap a name in "
            f"{', '.join(f'{name}()' for name in FUNCTIONS)}. A step in time is like since(2008)."
        )

    if len(formula) > _LONGEST or re.search(r"\*\*|\^", formula):
        raise refuse("this is too long" if len(formula) > _LONGEST else "a power is not allowed")
    try:
        parsed = Formula(formula)
    except (FormulaicError, SyntaxError, ValueError, KeyError, IndexError):
        raise refuse(f"'{formula}' cannot be read") from None
    if not isinstance(parsed, SimpleFormula):
        raise refuse(f"'{formula}' has a ~ or a |; give only what would follow the ~")
    terms = [term.factors for term in parsed if str(term) != "1"]
    if len(terms) == len(parsed):
        raise refuse("the model's own terms cannot be removed")
    found = []
    for term in terms:
        factors = []
        for factor in term:
            call = _CALL.fullmatch(factor.expr)
            if factor.eval_method.name == "LOOKUP":
                factors.append(Factor(factor.expr))
            elif call:
                factors.append(Factor(call[2] or call[3], call[1]))
            elif step := _SINCE.fullmatch(factor.expr):
                factors.append(Factor(factor.expr, since=int(step[1])))
            else:
                raise refuse(f"'{factor.expr}' is not allowed")
        found.append(tuple(factors))
    return tuple(found)


def extends(larger: Model, smaller: Model) -> bool:
    """For models that are reduced to a study. Priors, and so pooling, are not compared."""
    return (
        all(getattr(larger, key) == getattr(smaller, key) for key in _SAME + _SAME_DATA)
        and set(larger.hidden_classes) >= set(smaller.hidden_classes)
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
