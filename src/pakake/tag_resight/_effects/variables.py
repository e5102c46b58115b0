"""Find what each name in a formula stands for, and its values."""

import re
from dataclasses import dataclass
from functools import cache

import pandas as pd

from pakake._declaring import Tables
from pakake._spelling import simplify
from pakake.config._declarations.terms import GROUPING, SEASON, Factor
from pakake.config.models import Model
from pakake.errors import PakakeError, suggestion
from pakake.tag_resight._effects.built_in import BUILT_IN, OF_HER_TAGS, RESERVED, BuiltIn

UNKNOWN_LEVEL = "unknown"
EACH_SEASON = "each_season"  # the variable that C(season) stands for
_OF_THE_ANIMAL = ("sex", "site", "birth_season")


@dataclass(frozen=True, eq=False)
class Variable:
    """What a name in a formula stands for."""

    name: str
    kind: str  # what it has one value for: a season, an animal or a sighting; or else built_in
    categorical: bool
    # By season, by animal, or by both. Those of animals have no gaps.
    values: pd.Series | None = None
    place: str = ""
    missing: int = 0  # animals that were given the mean, or the level 'unknown'

    @property
    def built_in(self) -> BuiltIn | None:
        """Its declaration, if it is one of those."""
        return BUILT_IN[self.name] if self.kind == "built_in" else None


class Variables:
    """Finds them for one model. A covariate keeps the spelling in which it is first met."""

    def __init__(self, tables: Tables, animals: pd.Index, model: Model) -> None:
        self._tables, self._animals, self._model = tables, animals, model
        self._find, self._spellings = cache(self._variable), dict[str, str]()

    def of(self, factor: Factor, where: str) -> Variable:
        """An error names the setting `where`."""
        if factor.is_of_time:
            return self._of_time(factor)
        written = self._spellings.setdefault(factor.variable, factor.name)
        try:
            return self._find(factor.variable, written, factor.function)
        except PakakeError as error:
            raise PakakeError(f"{where}: {error}") from None

    def _of_time(self, factor: Factor) -> Variable:
        """These are covariates of seasons that need no table."""
        study = self._tables.study
        seasons = pd.Index(study.seasons).to_series()
        seasons.index = seasons.index.astype(float)
        if factor.since is not None:
            return Variable(factor.name, "season", False, 1.0 * (seasons >= factor.since))
        if factor.function in ("C", GROUPING):
            return Variable(EACH_SEASON, "season", True, seasons.astype("str"))
        return Variable(SEASON, "season", False, pd.Series(study.times, seasons.index))

    def _variable(self, key: str, written: str, function: str) -> Variable:
        study, as_levels = self._tables.study, function in ("C", GROUPING)
        if function == GROUPING and key in ("animalid", "animal", "id"):
            raise PakakeError(
                "a random effect for each animal is not possible. Use hidden_classes for animals "
                "that differ."
            )
        own = next((name for name in (*BUILT_IN, *_OF_THE_ANIMAL) if simplify(name) == key), "")
        columns = {n: c for n, c in enumerate(study.covariates) if simplify(c.name) == key}
        if own in _OF_THE_ANIMAL:
            return self._of_the_export(own, as_levels)
        if own and (own in RESERVED or not columns):
            return self._built_in(own, function == "C")
        if own and self._has_state(BUILT_IN[own]):
            raise PakakeError(f"'{own}' names both a column and a state. Rename the column.")
        if not columns:
            known = [*(c.name for c in study.covariates), *BUILT_IN, *_OF_THE_ANIMAL, SEASON]
            raise PakakeError(
                f"no covariate with values is named '{written}'. {suggestion(written, known)}"
            )
        if len(columns) > 1:
            first, second, *_ = (column.place for column in columns.values())
            raise PakakeError(f"both {first} and {second} have '{written}'. Rename one.")
        ((number, column),) = columns.items()
        if column.mixed and not as_levels:
            raise PakakeError(
                f"'{column.name}' has numbers, but {column.mixed}. Correct that to a plain number, "
                f"with a point for decimals, or if its values name groups, write C({written})."
            )
        if column.outlier and not as_levels:
            raise PakakeError(f"{column.outlier} If it is right, add its name to data.confirmed.")
        table, categorical = self._tables.cleaned("covariates"), as_levels or column.span is None
        keys = {"season": ["season"], "animal": ["animal_id"], "sighting": ["animal_id", "season"]}
        rows = table[table["covariate"] == number].set_index(keys[column.kind])
        values = rows["level" if categorical else "value"]
        if column.kind == "animal":
            return self._of_animals(written, values, categorical, column.place)
        return Variable(written, column.kind, categorical, values, column.place)

    def _of_the_export(self, name: str, as_levels: bool) -> Variable:
        values = self._tables.cleaned("animals").set_index("animal_id")[name]
        if name != "birth_season":
            return self._of_animals(name, values, True, "the export")
        self._require_ages(name)
        values = values.astype("Int64").astype("str") if as_levels else values
        return self._of_animals(name, values, as_levels, "the export")

    def _built_in(self, name: str, as_levels: bool) -> Variable:
        declared = BUILT_IN[name]
        if declared.fact == "age":
            self._require_ages(name)
        if declared.option and not self._has_state(declared):
            raise PakakeError(
                f"'{name}' needs {declared.option}: true, and data that can inform it."
            )
        if as_levels and name in RESERVED:
            raise PakakeError(f"C({name}) is not needed. For age, set age_classes.")
        if as_levels and not declared.categorical:
            raise PakakeError(f"C({name}) is not possible. Use {name} as it is.")
        return Variable(name, "built_in", declared.categorical)

    def _has_state(self, declared: BuiltIn) -> bool:
        if declared.option:
            return bool(getattr(self._model, declared.option))
        return declared.fact in OF_HER_TAGS and bool(self._model.effects.tag_loss)

    def _require_ages(self, name: str) -> None:
        if not self._tables.study.has_ages:
            raise PakakeError(f"'{name}' needs the birth season of every animal.")

    def _of_animals(self, name: str, values: pd.Series, categorical: bool, place: str) -> Variable:
        values = values.reindex(self._animals)
        missing = int(values.isna().sum())
        filler = UNKNOWN_LEVEL if categorical else mean_of(values)
        return Variable(name, "animal", categorical, values.fillna(filler), place, missing)


def mean_of(values: pd.Series) -> float:
    """To ten figures, so that neither row order nor the processor can change Stan's data."""
    return float(f"{values.dropna().sort_values().mean():.10g}")


def in_order(levels: pd.Series) -> list[str]:
    """The first is the reference. Numbers within them sort as numbers, and 'unknown' is last."""

    def key(level: str) -> tuple[bool, list[object]]:
        parts = re.split(r"(\d+)", level.casefold())
        return level == UNKNOWN_LEVEL, [int(p) if n % 2 else p for n, p in enumerate(parts)]

    return sorted(levels.unique(), key=key)
