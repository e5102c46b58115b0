"""Read a formula into terms. Nothing in one is ever run as code."""

import re
from functools import cache
from typing import NamedTuple

from pakake.errors import PakakeError

FUNCTIONS = ("log", "sqrt", "square", "C")
_CALL = re.compile(rf"({'|'.join(FUNCTIONS)})\((?:`([^`]+)`|([^\W\d][\w.]*))\)")
_LONGEST = 500


class Factor(NamedTuple):
    name: str
    function: str = ""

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
            f"{', '.join(f'{name}()' for name in FUNCTIONS)}."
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
            else:
                raise refuse(f"'{factor.expr}' is not allowed")
        found.append(tuple(factors))
    return tuple(found)
