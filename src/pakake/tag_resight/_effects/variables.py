"""Find what each name in a formula stands for, and its values."""

import re
from dataclasses import dataclass
from functools import cache

import pandas as pd

from pakake._declaring import Tables
from pakake.config.models import Model
from pakake.errors import PakakeError, suggestion
from pakake.reading.values import simplify
from pakake.tag_resight._effects.formulas import SEASON, Factor

UNKNOWN_LEVEL = "unknown"
EACH_SEASON = "each_season"  # the variable that C(season) stands for
OF_THE_MOMENT = ("age", "pup", "breeder", "newly_marked", "newly_marked_older")
OF_HER_TAGS = ("tag_age", "newly_tagged")
OF_HER_STATE = {"pre_breeder": "pre_breeders", "current_site": "movement"}  # with their settings
_OF_THE_ANIMAL = ("sex", "site", "birth_season")
_NEED_AGES = ("age", "pup", "birth_season")


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    kind: str  # season, animal, sighting, or moment: what her age, state and tagging decide
    categorical: bool
    # By season, by animal, or by both. Those of animals have no gaps.
    values: pd.Series | None = None
    place: str = ""
    missing: int = 0  # animals that were given the mean, or the level 'unknown'


class Variables:
    def __init__(self, tables: Tables, animals: pd.Index, model: Model) -> None:
        self._tables, self._animals, self._model = tables, animals, model
        self._find = cache(self._variable)

    def of(self, factor: Factor, where: str) -> Variable:
        if factor.is_of_time:
            return self._of_time(factor)
        try:
            return self._find(
                simplify(factor.name) or factor.name, factor.name, factor.function == "C"
            )
        except PakakeError as error:
            raise PakakeError(f"{where}: {error}") from None

    def _of_time(self, factor: Factor) -> Variable:
        """These are covariates of seasons that need no table."""
        seasons = pd.Index(self._tables.study.seasons).to_series()
        seasons.index = seasons.index.astype(float)
        if factor.since is not None:
            return Variable(factor.name, "season", False, 1.0 * (seasons >= factor.since))
        if factor.function == "C":
            return Variable(EACH_SEASON, "season", True, seasons.astype("str"))
        return Variable(SEASON, "season", False, seasons.astype(float))

    def _variable(self, key: str, written: str, as_levels: bool) -> Variable:
        study = self._tables.study
        for name in (name for name in (*OF_THE_MOMENT, *_OF_THE_ANIMAL) if simplify(name) == key):
            if name in _NEED_AGES and not study.has_ages:
                raise PakakeError(f"'{name}' needs the birth season of every animal.")
            if name in OF_THE_MOMENT:
                if as_levels:
                    raise PakakeError(f"C({name}) is not needed. For age, set age_classes.")
                return Variable(name, "moment", False)
            values = self._tables.cleaned("animals").set_index("animal_id")[name]
            if name == "birth_season" and as_levels:
                values = values.astype("Int64").astype("str")
            return self._of_animals(name, values, name != "birth_season" or as_levels, "the export")

        matches = [(n, c) for n, c in enumerate(study.covariates) if simplify(c.name) == key]
        if own := self._of_a_further_state(key, as_levels, bool(matches)):
            return own
        if not matches:
            known = [*(c.name for c in study.covariates), *OF_THE_MOMENT, *_OF_THE_ANIMAL]
            known += [*OF_HER_TAGS, *OF_HER_STATE, SEASON]
            raise PakakeError(
                f"no covariate with values is named '{written}'. {suggestion(written, known)}"
            )
        (number, found), *others = matches
        for _, other in others:
            raise PakakeError(f"both {found.place} and {other.place} have '{written}'. Rename one.")
        if found.mixed and not as_levels:
            raise PakakeError(
                f"'{found.name}' has numbers, but {found.mixed}. Correct that to a plain number, "
                f"with a point for decimals, or if its values name groups, write C({written})."
            )
        if found.outlier and not as_levels:
            raise PakakeError(f"{found.outlier} If it is right, add its name to data.confirmed.")
        table, categorical = self._tables.cleaned("covariates"), as_levels or found.span is None
        keys = {"season": ["season"], "animal": ["animal_id"]}.get(
            found.kind, ["animal_id", "season"]
        )
        rows = table[table["covariate"] == number].set_index(keys)
        values = rows["level" if categorical else "value"]
        if found.kind == "animal":
            return self._of_animals(written, values, categorical, found.place)
        return Variable(written, found.kind, categorical, values, found.place)

    def _of_a_further_state(self, key: str, as_levels: bool, is_column: bool) -> Variable | None:
        """A user's column of the same name stands, if the model lacks that state."""
        name = next((n for n in (*OF_HER_TAGS, *OF_HER_STATE) if simplify(n) == key), None)
        option = OF_HER_STATE.get(name or "")
        has_it = getattr(self._model, option) if option else self._model.effects.tag_loss
        if name is None or (is_column and not has_it):
            return None
        if is_column:
            raise PakakeError(f"'{name}' names both a column and a state. Rename the column.")
        if option and not has_it:
            raise PakakeError(f"'{name}' needs {option}: true, and data that can inform it.")
        if as_levels and name != "current_site":
            raise PakakeError(f"C({name}) is not possible. Use {name} as it is.")
        return Variable(name, "moment", name == "current_site")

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
