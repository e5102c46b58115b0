"""Read a formula into its terms. Nothing else reads its text, and none of it is run as code."""

import re
from collections.abc import Iterable
from functools import cache
from math import prod
from typing import Any, NamedTuple

from pakake._spelling import simplify
from pakake.errors import PakakeError

SMOOTH, GROUPING = "s", "|"  # the functions of the factors that make a term random
FUNCTIONS = ("log", "sqrt", "square", "C", SMOOTH)
SEASON = "season"
_CALL = re.compile(rf"({'|'.join(FUNCTIONS)})\((?:`([^`]+)`|([^\W\d][\w.]*))\)")
_SINCE = re.compile(r"since\((\d+)\)")
# A random term, with the + before or after it. A name in backticks may hold any of these signs.
_PART = r"(?:`[^`]*`|\([^()|]*\)|[^()|`])*"
_RANDOM = re.compile(
    rf"`[^`]*`|(?:^|\+)\s*\((?P<slopes>{_PART})\|\|?(?P<group>{_PART})\)\s*(?=\+|$)"
)
_LONGEST, MOST_TERMS = 500, 255


class Factor(NamedTuple):
    """A name as the user wrote it, with any function of it."""

    name: str
    function: str = ""
    since: int | None = None  # for a step in time: the first season in which it is 1

    @property
    def variable(self) -> str:
        """Its name, as all of its spellings have it."""
        return simplify(self.name) or self.name

    @property
    def is_of_time(self) -> bool:
        """Whether it is `season`, a function of that, or a step."""
        return self.since is not None or self.variable == SEASON

    @property
    def label(self) -> str:
        """As results name it."""
        return (
            self.name if self.function in ("", "C", GROUPING) else f"{self.function}({self.name})"
        )

    @property
    def is_a_trend(self) -> bool:
        """Whether it is a line, a curve or a step in time, and not a value for each season."""
        return self.is_of_time and self.function not in ("C", GROUPING)


Term = tuple[Factor, ...]  # their product


def is_random(term: Term) -> bool:
    """Whether its coefficients share a normal distribution, whose SD is estimated.

    A smooth is two terms: the straight line, which is not random, and the bends about it. In a
    random effect the last factor makes the groups, and any others are its slope.
    """
    return term[-1].function in (SMOOTH, GROUPING)


def has_each_season(terms: Iterable[Term]) -> bool:
    """Whether C(season) or (1 | season) is among them. Either replaces a rate's year effects."""
    alone = (term[0] for term in terms if len(term) == 1)
    return any(factor.is_of_time and not factor.is_a_trend for factor in alone)


def parse(formula: str, where: str) -> tuple[Term, ...]:
    """Its terms, without the intercept. An error names the setting `where`."""
    try:
        return _read(formula)
    except ValueError as problem:
        raise PakakeError(
            f"{where}: {problem}. A formula joins names with + : and *, and may wrap a name in "
            f"{', '.join(f'{name}()' for name in FUNCTIONS)}. A step in time is like since(2008), "
            "and a random effect like (1 | cohort)."
        ) from None


def terms_of(formula: str | None) -> tuple[Term, ...]:
    """One that cannot be read has none. It is refused when a model is built from it."""
    try:
        return _read(formula) if formula else ()
    except ValueError:
        return ()


def factors_of(formula: str | None) -> set[Factor]:
    """Those of all its terms."""
    return {factor for term in terms_of(formula) for factor in term}


def names(formula: str | None, variable: str) -> bool:
    """Whether any term has this variable, in any spelling."""
    return any(factor.variable == simplify(variable) for factor in factors_of(formula))


def includes(formula: str | None, other: str | None) -> bool:
    """Whether it has every term of the other."""
    if not other or formula == other:
        return True
    own, others = (
        {frozenset((f.variable, f.function) for f in term) for term in terms_of(one)}
        for one in (formula, other)
    )
    return own >= others


def with_terms(formula: str | None, *terms: str) -> str:
    """The formula, and after it those of these terms that it lacks."""
    lacking = [term for term in terms if not includes(formula, term)]
    return " + ".join(filter(None, [formula, *lacking]))


@cache
def _read(formula: str) -> tuple[Term, ...]:
    """Raises ValueError with a clause that says what is wrong."""
    if len(formula) > _LONGEST:
        raise ValueError("this is too long")
    random = [match for match in _RANDOM.finditer(formula) if match["group"] is not None]
    rest = _RANDOM.sub(lambda match: match[0] if match["group"] is None else "", formula)
    rest = rest.strip().removeprefix("+") if random else formula
    terms = list(_read_plain(rest)) if rest or not random else []
    for term in (term for term in list(terms) if SMOOTH in (one.function for one in term)):
        if len(term) > 1:
            raise ValueError("a smooth cannot be crossed with another name")
        terms.insert(terms.index(term), (Factor(term[0].name),))
    terms += (term for match in random for term in _read_random(match["slopes"], match["group"]))
    return tuple(dict.fromkeys(terms))


def _read_random(slopes: str, group: str) -> list[Term]:
    """A term for the intercept, unless 0 removes it, and one for each slope."""
    (name, *others), *more = _read_plain(group) or [(Factor("", "none"),)]
    if others or more or name.function not in ("", "C") or name.since is not None:
        raise ValueError("give one name after a |")
    without_intercept = re.match(r"\s*(0|-\s*1)\s*(\+|$)", slopes)
    rest = slopes[without_intercept.end() :] if without_intercept else slopes
    terms = [*([] if without_intercept else [()]), *(_read_plain(rest) if rest.strip() else [])]
    if not terms or any(one.function in (SMOOTH, "C") for term in terms for one in term):
        raise ValueError("before a |, give 1, or numbers such as 0 + pup")
    return [(*term, Factor(name.name, GROUPING)) for term in terms]


def _read_plain(formula: str) -> tuple[Term, ...]:
    """Of a formula with no random effect."""
    # The library that reads formulas is slow to load, and a sum of names can do without it.
    summed = [part.strip() for part in formula.split("+")]
    if all(name.isascii() and name.isidentifier() for name in summed):
        return tuple((Factor(name),) for name in dict.fromkeys(summed))

    from formulaic import Formula, SimpleFormula
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser

    if re.search(r"\*\*|\^", formula):
        raise ValueError("a power is not allowed")
    try:
        too_many = _most_terms(DefaultFormulaParser().get_ast(formula)) - 1 > MOST_TERMS
        parsed = None if too_many else Formula(formula)
    except (FormulaicError, SyntaxError, ValueError, KeyError, IndexError):
        raise ValueError(f"'{formula}' cannot be read") from None
    if too_many:
        raise ValueError(
            f"this makes over the limit of {MOST_TERMS} terms, since each * brings in every "
            "interaction; cross fewer names"
        )
    if not isinstance(parsed, SimpleFormula):
        raise ValueError(f"'{formula}' has a ~ or a stray |; give only what would follow the ~")
    terms = [term.factors for term in parsed if str(term) != "1"]
    if len(terms) == len(parsed):
        raise ValueError("the model's own terms cannot be removed")
    return tuple(
        tuple(Factor(f.expr) if f.eval_method.name == "LOOKUP" else _call(f.expr) for f in term)
        for term in terms
    )


def _most_terms(node: Any) -> int:
    """That a formula's syntax tree could expand to, with the intercept; it is not expanded."""
    counts = [_most_terms(part) for part in getattr(node, "args", ())]
    if len(counts) < 2:
        return sum(counts) or 1
    if node.operator.symbol == ":":
        return prod(counts)
    return sum(counts) + (prod(counts) if node.operator.symbol == "*" else 0)


def _call(expression: str) -> Factor:
    if call := _CALL.fullmatch(expression):
        return Factor(call[2] or call[3], call[1])
    if step := _SINCE.fullmatch(expression):
        return Factor(expression, since=int(step[1]))
    raise ValueError(f"'{expression}' is not allowed")
