"""Read and evaluate the condition under which a rate is fixed. None of it is run as code."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple

from pakake.config._declarations.rates import FixedValue
from pakake.config._declarations.terms import Factor
from pakake.errors import PakakeError

EQUALS, DIFFERS = "==", "!="
_SIGNS: dict[type, str] = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_SIGNS |= {ast.Eq: EQUALS, ast.In: EQUALS, ast.NotEq: DIFFERS, ast.NotIn: DIFFERS}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# R's spellings, and a lone =. Text in quotes is matched first, so that it stays as it is.
_SPELLINGS = {"&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", "%in%": "in", "=": "=="}
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|`[^`]+`|[=!<>]=|&&?|\|\|?|%in%|[!=]|\bc\(""")
_LONGEST = 500


class Comparison(NamedTuple):
    """Of a variable with one value; or for equality, with any of several."""

    factor: Factor
    sign: str
    values: tuple[str | float, ...]

    def holds(self, column: Any) -> Any:
        """For each of a pandas column of the variable's values, as numbers or as text."""
        import pandas as pd

        numbers = pd.to_numeric(column, errors="coerce").astype(float)
        if self.sign in _ORDERS:
            return _ORDERS[self.sign](numbers, self.values[0])
        texts = [one.casefold() for one in self.values if isinstance(one, str)]
        equal = numbers.isin(self.values) | column.astype("str").str.casefold().isin(texts)
        return equal if self.sign == EQUALS else ~equal


class Joined(NamedTuple):
    """Conditions under `and` or `or`, or one under `not`."""

    word: str
    parts: tuple["Condition", ...]


Condition = Comparison | Joined


def parse_condition(text: str, where: str) -> Condition:
    """An error names the setting `where`."""
    try:
        return _read(text)
    except ValueError:
        raise PakakeError(
            f"{where}: the condition '{text}' cannot be read. Compare names with values, as in "
            '"season >= 1985 and sex == \'M\'" or "age in (0, 1)".'
        ) from None


def comparisons(condition: Condition) -> Iterator[Comparison]:
    """All that it is made of."""
    if isinstance(condition, Comparison):
        yield condition
    else:
        for part in condition.parts:
            yield from comparisons(part)


def factors_in(fixed: tuple[FixedValue, ...]) -> set[Factor]:
    """Those of these values' conditions. One that cannot be read is refused later, and has none."""
    factors: set[Factor] = set()
    for text in filter(None, (one.where for one in fixed)):
        with suppress(ValueError):
            factors.update(one.factor for one in comparisons(_read(text)))
    return factors


def evaluate(condition: Condition, column_of: Callable[[Factor], Any]) -> Any:
    """Whether it holds, for each row of the columns."""
    if isinstance(condition, Comparison):
        return condition.holds(column_of(condition.factor))
    parts = [evaluate(part, column_of) for part in condition.parts]
    if condition.word == "not":
        return ~parts[0]
    return reduce(operator.and_ if condition.word == "and" else operator.or_, parts)


@cache
def _read(text: str) -> Condition:
    quoted: dict[str, str] = {}

    def respelt(match: re.Match[str]) -> str:
        if match[0].startswith("`"):
            quoted[stand_in := f"_quoted_{len(quoted)}"] = match[0][1:-1]
            return stand_in
        return "(" if match[0] == "c(" else f" {_SPELLINGS.get(match[0], match[0])} "

    if len(text) > _LONGEST:
        raise ValueError
    try:
        return _condition(ast.parse(_TOKEN.sub(respelt, text).strip(), mode="eval").body, quoted)
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError from None


def _condition(node: ast.expr, quoted: dict[str, str]) -> Condition:
    match node:
        case ast.BoolOp(word, parts):
            each = tuple(_condition(part, quoted) for part in parts)
            return Joined("and" if isinstance(word, ast.And) else "or", each)
        case ast.UnaryOp(ast.Not(), part):
            return Joined("not", (_condition(part, quoted),))
        case ast.Name(name):
            return Comparison(_factor(quoted.get(name, name)), DIFFERS, (0,))
        case ast.Compare(first, signs, others):
            pairs = zip(signs, pairwise([first, *others]), strict=True)
            return Joined("and", tuple(_comparison(sign, *pair, quoted) for sign, pair in pairs))
    raise ValueError


def _comparison(
    op: ast.cmpop, left: ast.expr, right: ast.expr, quoted: dict[str, str]
) -> Comparison:
    sign = _SIGNS.get(type(op), "")
    if not isinstance(left, ast.Name):
        left, right, sign = right, left, sign.translate(str.maketrans("<>", "><"))
    listed = right.elts if isinstance(right, ast.Tuple | ast.List | ast.Set) else [right]
    values = tuple(map(_value, listed))
    is_one_number = len(values) == 1 and not isinstance(values[0], str)
    if not (isinstance(left, ast.Name) and sign) or (sign in _ORDERS and not is_one_number):
        raise ValueError
    return Comparison(_factor(quoted.get(left.id, left.id)), sign, values)


def _value(node: ast.expr) -> str | float:
    """A bare word is text, as in sex == M."""
    value = node.id if isinstance(node, ast.Name) else ast.literal_eval(node)
    if not isinstance(value, str | int | float):
        raise ValueError
    return value if isinstance(value, str) else float(value)


def _factor(name: str) -> Factor:
    """The season is compared by its label, which with uneven intervals is not its time."""
    return Factor(name, "C") if Factor(name).is_of_time else Factor(name)
