"""One formula as a design matrix, for any design data.

As in program MARK, design data have a row for each case in which a rate applies. Their columns are
the season, the facts that built-in variables are worked out from, and each covariate of animals.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd

from pakake.config._declarations.terms import (
    GROUPING,
    SMOOTH,
    Factor,
    Term,
    has_each_season,
    is_random,
)
from pakake.config.models import Model
from pakake.errors import PakakeError
from pakake.fitting._columns import IDENTIFIED
from pakake.fitting.files import SAMPLE
from pakake.fitting.summary import POOLED, STATISTICS
from pakake.tag_resight._effects.random_terms import RandomTerm, grouped, smooth
from pakake.tag_resight._effects.variables import Variable, in_order, mean_of
from pakake.tag_resight.age_terms import RATES

MOST_LEVELS = 24
# A categorical covariate becomes a dimension of the posterior, and a column of the summary. These
# are taken in every model, and each block of parameters has more.
_TAKEN = {*STATISTICS, *SAMPLE, IDENTIFIED, POOLED, "quantity", "season", "bred", "data", "rate"}
_TAKEN |= {"term", "days", "tags", "release", "effect", "coefficient", "sighting", "availability"}
_TAKEN |= {"age_group", "seen_by"}
_FUNCTIONS: dict[str, Callable[[Any, float], Any]] = {
    "": lambda values, mean: values,
    "log": lambda values, mean: np.log(values),
    "sqrt": lambda values, mean: np.sqrt(values),
    "square": lambda values, mean: (values - mean) ** 2,
}


@dataclass(frozen=True)
class _Coding:
    """How a factor's values become numbers. A numeric one is 0 at its variable's mean."""

    factor: Factor
    variable: Variable
    levels: list[str]
    mean: float = 0
    centre: float = 0
    sd: float = 1
    switch: bool = False  # whether it is 0 or 1, and so taken as it is

    def apply(self, values: pd.Series) -> np.ndarray | pd.Categorical:
        """Each level's number, or the values per SD."""
        if self.levels:
            codes = pd.Index(self.levels).get_indexer(values)
            # A level that no animal at risk has is never used, so any code will do for it.
            return pd.Categorical(codes.clip(min=0), range(len(self.levels)))
        with np.errstate(all="ignore"):
            changed = _FUNCTIONS[self.factor.function](values.to_numpy(float), self.mean)
        return np.nan_to_num((changed - self.centre) / self.sd, posinf=0, neginf=0)


class Regression:
    """Columns are per SD of each numeric factor, and `scale` turns them to the user's units.

    The columns of `random` terms come last. They are scaled so that every SD has the prior of a
    spline's knots, which lets the Stan program take them for further knots.
    """

    def __init__(
        self,
        terms: tuple[Term, ...],
        variables: dict[Factor, Variable],
        at_risk: pd.DataFrame,
        rate: str,
        model: Model,
        name: str,
    ) -> None:
        """`variables` may hold more than the terms use: those of the conditions of fixed values."""
        self.terms = tuple(term for term in terms if not is_random(term))
        self._random_terms = [term for term in terms if is_random(term)]
        self._rate, self._where = rate, f"models.{name}.effects.{rate}"
        in_terms = {factor for term in terms for factor in term}
        self._codings = [
            self._coding(factor, variable, at_risk, must_vary=factor in in_terms)
            for factor, variable in variables.items()
            if not is_random((factor,))
        ]
        self._groupings = [v for factor, v in variables.items() if factor.function == GROUPING]
        self.random = [self._random(term, variables, at_risk, model) for term in self._random_terms]
        columns = self._plain_columns(at_risk)
        self.n_plain = len(columns)
        self.labels = [":".join(label for label, _ in parts) for parts in columns]
        self.labels += [f"{term.label}[{level}]" for term in self.random for level in term.levels]
        scales = [float(np.prod([sd for _, sd in parts])) for parts in columns]
        scales += [model.knot_sd_scale / t.sd_scale for t in self.random for _ in t.levels]
        self.scale = np.array(scales, float)

    def _plain_columns(self, at_risk: pd.DataFrame) -> list[list[tuple[str, float]]]:
        """The label and SD of each factor, in each column that is not random."""
        if not self.terms:
            return []
        from formulaic import Formula

        # Formulaic sees only these names, and never the user's text.
        safe = {coding.factor: f"x{place}" for place, coding in enumerate(self._codings)}
        formula = Formula(" + ".join(":".join(map(safe.__getitem__, term)) for term in self.terms))
        self._spec = formula.get_model_matrix(
            self._coded(at_risk.head(2)), output="numpy"
        ).model_spec
        return [list(map(self._part, name.split(":"))) for name in self._spec.column_names[1:]]

    def _random(
        self, term: Term, variables: dict[Factor, Variable], at_risk: pd.DataFrame, model: Model
    ) -> RandomTerm:
        *slopes, last = term
        variable, priors = variables[last], model.priors

        def values(design_data: pd.DataFrame) -> pd.Series:
            own = values_of(variable, design_data)
            return pd.Series(np.nan, design_data.index) if own is None else own

        if last.function == SMOOTH:
            if variable.categorical:
                raise PakakeError(
                    f"{self._where}: '{last.name}' is not numeric, so has no {last.label}."
                )
            return smooth(last.label, values, at_risk, priors.smooth_sd_scale, self._where)
        places = [[c.factor for c in self._codings].index(factor) for factor in slopes]
        if levelled := [self._codings[n].factor.name for n in places if self._codings[n].levels]:
            raise PakakeError(
                f"{self._where}: '{levelled[0]}' has levels, so it cannot stand before a |. Give "
                "it as a covariate that is 0 or 1."
            )

        def slope(design_data: pd.DataFrame) -> pd.Series:
            if not places:
                return pd.Series(1.0, design_data.index)
            return self._coded(design_data).iloc[:, places].prod(axis=1)

        def group(design_data: pd.DataFrame) -> pd.Series:
            own = values(design_data)
            return own if variable.categorical else own.astype(float).astype("Int64").astype("str")

        return grouped(
            (":".join(factor.label for factor in slopes) or "1", last.name),
            slope,
            group,
            in_order(group(at_risk)[slope(at_risk).to_numpy() != 0].dropna()),
            priors.random_sd_scale,
            self._where,
            # The sampler's scale sets survival and breeding apart from their random effects.
            about_their_mean=not slopes and self._rate not in RATES,
        )

    @property
    def variables(self) -> dict[str, Variable]:
        """By name, those by which results can differ. Groups of animals that have random effects
        are not among them, since results are for a typical one."""
        groupings = [one for one in self._groupings if one.kind in ("season", "built_in")]
        return {one.name: one for one in (*groupings, *(c.variable for c in self._codings))}

    @property
    def has_each_season(self) -> bool:
        """Whether C(season) or (1 | season) is a term."""
        return has_each_season([*self.terms, *self._random_terms])

    @property
    def random_places(self) -> list[tuple[RandomTerm, slice]]:
        """Each random term, with its columns."""
        ends = list(accumulate((len(term.levels) for term in self.random), initial=self.n_plain))
        return [(term, slice(*own)) for term, own in zip(self.random, pairwise(ends), strict=True)]

    def variable_of(self, factor: Factor) -> Variable:
        """For a factor of one of its terms."""
        return next(c.variable for c in self._codings if c.factor == factor)

    def levels(self, name: str) -> list[str]:
        """Of a categorical variable, the reference first."""
        return next((c.levels for c in self._codings if c.variable.name == name), [])

    def is_switch(self, name: str) -> bool:
        """Whether it is numeric with the values 0 and 1, and results can have a column for it."""
        plain = [c for c in self._codings if c.variable.name == name and not c.factor.function]
        return name not in _TAKEN and any(coding.switch for coding in plain)

    def reference(self, name: str) -> str | float:
        """Its first level or its mean."""
        coding = next(c for c in self._codings if c.variable.name == name)
        return coding.levels[0] if coding.levels else coding.mean

    def matrix(self, design_data: pd.DataFrame) -> np.ndarray:
        """A variable that the design data lack is at its reference."""
        parts = [np.zeros((len(design_data), 0))]
        if self.terms:
            coded = self._spec.get_model_matrix(self._coded(design_data), output="numpy")
            parts.append(np.asarray(coded, dtype=float)[:, 1:])
        parts += [term.columns(design_data) / self.scale[own] for term, own in self.random_places]
        return np.hstack(parts).round(9) + 0

    def _coded(self, design_data: pd.DataFrame) -> pd.DataFrame:
        columns = {}
        for place, coding in enumerate(self._codings):
            values = values_of(coding.variable, design_data)
            reference = self.reference(coding.variable.name)
            values = pd.Series(reference, design_data.index) if values is None else values
            columns[f"x{place}"] = coding.apply(values.fillna(reference))
        return pd.DataFrame(columns)

    def _part(self, name: str) -> tuple[str, float]:
        place, _, level = name[1:].partition("[")
        coding = self._codings[int(place)]
        label = coding.factor.label
        return (f"{label}[{coding.levels[int(level.strip('T.]'))]}]" if level else label), coding.sd

    def _coding(
        self, factor: Factor, variable: Variable, at_risk: pd.DataFrame, must_vary: bool
    ) -> _Coding:
        name, values = variable.name, values_of(variable, at_risk)
        assert values is not None
        if variable.kind == "season":
            if values.isna().any():
                raise PakakeError(
                    f"{self._where}: '{name}' has no value for season "
                    f"{at_risk['season'][values.isna()].min()}. Add it to {variable.place}."
                )
            values = values.groupby(at_risk["season"]).first()
        if must_vary and values.nunique() < 2:
            males = " Males never breed." if name == "sex" and self._rate != "survival" else ""
            raise PakakeError(
                f"{self._where}: '{name}' is the same wherever this rate applies, so it can have "
                f"no effect. Remove it from the formula.{males}"
            )
        if variable.categorical:
            levels = in_order(values.dropna())
            if factor.function not in ("", "C"):
                raise PakakeError(
                    f"{self._where}: '{name}' is not numeric, so has no {factor.label}."
                )
            if name in _TAKEN:
                raise PakakeError(
                    f"{self._where}: results use the name '{name}'. Rename the column."
                )
            if len(levels) > MOST_LEVELS and not factor.is_of_time:
                raise PakakeError(
                    f"{self._where}: '{name}' has {len(levels):,} levels, and the limit is "
                    f"{MOST_LEVELS}. Group them."
                )
            return _Coding(factor, variable, levels)
        if variable.kind == "animal" and variable.values is not None:
            values = variable.values
        values = values.dropna().astype(float)
        if not factor.function and set(values.unique()) == {0, 1}:  # two levels, not a measure
            return _Coding(factor, variable, [], switch=True)
        mean = mean_of(values)
        with np.errstate(all="ignore"):
            changed, centre = (
                _FUNCTIONS[factor.function](v, mean) for v in (values, np.float64(mean))
            )
        if not np.isfinite(changed).all():
            raise PakakeError(
                f"{self._where}: '{name}' is as low as {values.min():g}, "
                f"which has no {factor.function}."
            )
        sd = np.sqrt(mean_of((changed - mean_of(changed)) ** 2))
        return _Coding(factor, variable, [], mean, float(centre), sd or 1)


def values_of(variable: Variable, design_data: pd.DataFrame) -> pd.Series | None:
    """None if the design data lack it."""
    if column_of(variable) in design_data:
        values = design_data[column_of(variable)]
        return variable.built_in.value(values) if variable.built_in else values
    if variable.kind == "season" and "season" in design_data:
        return design_data["season"].astype(float).map(variable.values)
    return None


def column_of(variable: Variable) -> str:
    """The column of design data that holds it, or that it is worked out from."""
    if variable.built_in:
        return variable.built_in.fact
    return f"{'level' if variable.categorical else 'value'} of {variable.name}"


def require_distinct(
    regression: Regression, columns: np.ndarray, own: np.ndarray, rate: str, model: str
) -> None:
    """Stop at the first column, or random term, that the model's `own` columns and the earlier
    ones already span."""
    kept = own
    plain = [(regression.labels[n], slice(n, n + 1)) for n in range(regression.n_plain)]
    for label, places in plain + [(term.label, own) for term, own in regression.random_places]:
        new = columns[:, places]
        fitted = kept @ np.linalg.lstsq(kept, new, rcond=None)[0] if kept.size else 0
        if np.abs(new - fitted).max() < 1e-6:
            hint = " Or let sighting vary less, with `resighting`." if rate == "sighting" else ""
            raise PakakeError(
                f"models.{model}.effects.{rate}: '{label}' repeats the model's own terms or "
                f"earlier ones, so the data cannot tell their effects apart. Remove it.{hint}"
            )
        if places.start < regression.n_plain:
            kept = np.column_stack([kept, new])
