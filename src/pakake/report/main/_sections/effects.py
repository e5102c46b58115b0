"""Tables and figures of a model's effects, and of its rates by sex or group."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, logit

from pakake._declaring import Fit
from pakake._words.filters import BLANK, chance, estimate, sentence
from pakake._words.macros import say
from pakake.config._declarations.rates import FORMULA_RATES
from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import quantiles
from pakake.report._common.grid import Grid
from pakake.report._common.naming import model_name
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import rate_strata, stratum_name
from pakake.report.tag_resight.view import Group, View
from pakake.tag_resight._effects.built_in import OF_HER_TAGS
from pakake.tag_resight._effects.random_terms import RandomTerm
from pakake.tag_resight._effects.regression import column_of, values_of
from pakake.tag_resight._effects.variables import EACH_SEASON, Variable
from pakake.tag_resight._parameters.missed_pups import recorded_chance
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import seasonal_rate

_LEVELS = {"tag_loss": "typical_tags_1_to_0", "recovery": "typical_recovery"}  # in the posterior
_POINTS = 41


@dataclass(frozen=True)
class EffectsSection:
    """What parts/effects.html shows of one fit."""

    fit: Fit
    label: str
    effects: Grid
    by_group: Grid | None
    notes: list[str]


def with_effects(view: View) -> list[Fit]:
    """The fits under the first definition that have any effect of a covariate."""
    fits = [fit for fit in view.results.plan.fits if fit.definition == view.lead.definition]
    return [fit for fit in fits if len(view.results.rows(fit, "effect"))]


def section(view: View, fit: Fit) -> EffectsSection:
    """A fit's tables of effects and of rates by group, with notes on missing values."""
    is_plain = ~view.design(fit).effects.is_random
    above_0 = (view.results.posterior(fit)["effect"] > 0).mean(["chain", "draw"]).data[is_plain]
    plain = view.results.rows(fit, "effect")[is_plain].iterrows()
    rows = [[*_cells(row), chance(above)] for (_, row), above in zip(plain, above_0, strict=True)]
    for _, row in view.results.rows(fit, "effect_sd").iterrows():
        rate, term, sd = _cells(row)
        rows.append([rate, say.effects.sd_of(term), sd, BLANK])
    by_rate, header = view.design(fit).effects.of, ["Rate", "Term", "Effect", "Chance above 0"]
    name, has_sds = model_name(view.results, fit), not is_plain.all()
    caption = say.effects.effects_table(name, "pup_recorded" in by_rate, has_sds)
    effects = Grid(f"effects/{fit.model}", caption, header, rows, 2)
    used = {v.name: v for effect in by_rate.values() for v in effect.regression.variables.values()}
    lacking = (variable for variable in used.values() if variable.missing)
    notes = [say.effects.missing(one.name, one.missing, one.categorical) for one in lacking]
    return EffectsSection(fit, view.variant(fit).label, effects, _by_group(view, fit), notes)


def _cells(row: pd.Series) -> list[str]:
    places = int(np.clip(1 - np.floor(np.log10(row["sd"] or 1)), 2, 8))
    rate = sentence(FORMULA_RATES[row["rate"]].words)
    return [rate, row["term"].removeprefix("'"), estimate(row, places)]


def who_in(stratum: dict[str, str], group: Group) -> str:
    """A group's label within a stratum. Males have no breeding states to tell apart."""
    return group.who.replace("non-breeders", "all") if stratum.get("sex") == "M" else group.who


def _by_group(view: View, fit: Fit) -> Grid | None:
    if not rate_strata(view.results, fit):
        return None
    rows = [
        [
            *map(sentence, (stratum_name(stratum), f"{rate} of {who_in(stratum, group)}")),
            estimate(row),
        ]
        for stratum in Answering(view, fit).strata
        for rate in view.rates(fit)
        for group in view.groups(fit, rate, recruits=True)
        if (row := view.results.row(fit, f"identified_{rate}", **group.keys, **stratum)) is not None
    ]
    caption = say.effects.groups_table(model_name(view.results, fit))
    return Grid(f"groups/{fit.model}", caption, ["Group", "Rate", "Estimate"], rows, 2)


def effect_figures(view: View, fit: Fit) -> Iterator[Figure]:
    """A figure for each variable, and each random effect, in each of a fit's formulas."""
    design, posterior = view.design(fit), view.results.posterior(fit)
    for rate, effect in design.effects.of.items():
        regression = effect.regression
        in_terms = {regression.variable_of(one).name for term in regression.terms for one in term}
        for name, variable in regression.variables.items():
            if name in in_terms:
                yield _Contrast(view, fit, design, posterior, rate, variable).figure()
        for term, places in regression.random_places:
            if term.grouped_by:
                rows = view.results.rows(fit, "effect", rate=rate).iloc[places]
                yield _random_effects(view, fit, rate, term, rows)


def _random_effects(
    view: View, fit: Fit, rate: str, term: RandomTerm, rows: pd.DataFrame
) -> Figure:
    levels: list[Any] = term.levels
    if all(level.isdigit() for level in levels):
        levels = list(map(int, levels))
    return Figure(
        f"effect/{fit.model}/{rate}/{term.label}",
        say.effects.random_effects_figure(
            FORMULA_RATES[rate].words, term.label, model_name(view.results, fit)
        ),
        "intervals",
        rows[list(INTERVAL)].assign(level=levels),
        x="level",
        xlabel=sentence(term.grouped_by.replace("_", " ")),
        ylabel="Effect on the log odds",
        reference=0,
    )


@dataclass(frozen=True)
class _Contrast:
    """One rate along one variable, for one kind of animal, with all else at its reference."""

    view: View
    fit: Fit
    design: Design
    posterior: xr.Dataset
    rate: str
    variable: Variable

    def figure(self) -> Figure:
        points, name = self._points(), self.variable.name
        of_time = self.variable.kind == "season" and not self.variable.place
        along = "season" if of_time else name.replace("_", " ")
        age, bred = self._kind_of_animal(points)
        design_data = self._design_data(points, age, bred)
        keys = {column: design_data[column] for column in ("x", "group") if column in design_data}
        values = quantiles(self._chances(design_data, age, bred), **keys)
        smooth = pd.api.types.is_float_dtype(values["x"])
        yearly = self._yearly(age, bred) if smooth and self.variable.kind == "season" else None
        levels = list(self._cases.values()) or None
        caption = say.effects.figure(
            rate=FORMULA_RATES[self.rate].words,
            covariate=along,
            two_levels=levels,
            for_whom=self._for_whom(age, bred),
            is_of_time=of_time,
            has_others=len(self.design.effects.of[self.rate].regression.variables) > 1,
            model=model_name(self.view.results, self.fit),
            is_a_band=smooth,
            has_seasons=yearly is not None,
        )
        if yearly is not None:
            first = {"group": values["group"].iloc[0]} if "group" in values else {}
            values = pd.concat([values, yearly.assign(**first)])
        x = name if name not in (*INTERVAL, "season", "group", "data") else "covariate"
        return Figure(
            f"effect/{self.fit.model}/{self.rate}/{name}",
            caption,
            "response" if smooth else "intervals",
            values.rename(columns={"x": x}),
            x=x,
            xlabel=sentence(along) if not self._cases else "Group",
            ylabel=FORMULA_RATES[self.rate].axis,
            series="group" if "group" in values else None,
            ylim=(0, None) if self.rate in ("sighting", *_LEVELS) else (0, 1.02),
        )

    @property
    def _cases(self) -> Mapping[int, str]:
        """The two kinds of animal that a built-in switch tells apart."""
        return self.variable.built_in.cases if self.variable.built_in else {}

    def _points(self) -> pd.DataFrame:
        """The variable's values to draw, for each level of any group that it interacts with."""
        regression, variable = self.design.effects.of[self.rate].regression, self.variable
        column = column_of(variable)
        if variable.built_in and self._cases:
            column = variable.built_in.fact
            points = pd.DataFrame({column: list(self._cases), "x": list(self._cases.values())})
        else:
            values, x = self._values_and_places()
            points = pd.DataFrame({column: values, "x": x})
        terms = (
            {regression.variable_of(factor).name for factor in term} for term in regression.terms
        )
        partners = set().union(*(names for names in terms if variable.name in names))
        for name, other in regression.variables.items():
            if name in partners and other is not variable and other.categorical:
                levels = regression.levels(name)
                groups = [sentence(stratum_name({name: level})) for level in levels]
                by_group = pd.DataFrame({column_of(other): levels, "group": groups})
                return points.merge(by_group, "cross")
        return points

    def _values_and_places(self) -> tuple[Any, Any]:
        """The variable's values, and the number or the label of each on the x axis."""
        regression, name = self.design.effects.of[self.rate].regression, self.variable.name
        if name == EACH_SEASON and not self.variable.place:
            return regression.levels(name), list(map(int, regression.levels(name)))
        if since := next((f.since for t in regression.terms for f in t if f.name == name), None):
            return [0, 1], [f"Before {since}", f"From {since}"]
        if self.variable.categorical:
            levels = regression.levels(name)
            sexes = (sentence(stratum_name({"sex": level})) for level in levels)
            return levels, list(sexes) if name == "sex" else levels
        seen = self._values_at_risk()
        if set(seen.unique()) <= {0, 1}:
            return [0, 1], ["0", "1"]
        is_an_age = name in ("age", "tag_age")
        x = np.sort(seen.unique()) if is_an_age else np.linspace(seen.min(), seen.max(), _POINTS)
        return x, x.astype(float)

    def _values_at_risk(self) -> pd.Series:
        at_risk, encounters = self.design.effects.of[self.rate].at_risk, self.design.encounters
        if self.variable.name == "tag_age":  # most of the oldest tags are on animals long dead
            row, season = np.nonzero((encounters.days > 0) | (encounters.tags >= 0))
            recorded = self.design.effects.row_of(self.rate, encounters.profiles[row], season)
            at_risk = at_risk[at_risk["row"].isin(np.unique(recorded))]
        values = values_of(self.variable, at_risk)
        assert values is not None
        return values.dropna()

    def _design_data(self, points: pd.DataFrame, age: int, bred: int) -> pd.DataFrame:
        design_data = points.assign(
            **{k: v for k, v in {"age": age, "bred": bred}.items() if k not in points}
        )
        if "newly_marked" not in points:
            design_data["newly_marked"] = 1 * ((design_data["age"] == 0) & self.design.variant.ages)
        if "tag_age" in points:
            design_data["newly_tagged"] = 1 * (points["tag_age"] == 0)
        elif "newly_tagged" in points:
            design_data["tag_age"] = 1 - points["newly_tagged"]
        else:
            design_data["newly_tagged"] = design_data["newly_marked"] * (self.rate != "tag_loss")
            design_data["tag_age"] = 1 - design_data["newly_tagged"]
        return design_data if "pre_breeder" in points else design_data.assign(pre_breeder=0)

    def _kind_of_animal(self, points: pd.DataFrame) -> tuple[int, int]:
        """The youngest age and state, adults first, on which the variable has any effect."""
        effect, first = self.design.effects.of[self.rate], self.design.variant.model.age_classes[0]
        at_risk = effect.at_risk.query("pre_breeder == 0")
        present = set(zip(at_risk["age"].tolist(), at_risk["bred"].tolist(), strict=True))
        kinds = sorted(present, key=lambda kind: (kind[0] < first, kind[1], kind[0]))
        for kind in kinds:
            design_data = self._design_data(points, *kind)
            matrix = pd.DataFrame(effect.regression.matrix(design_data))
            groups = design_data.get("group", np.zeros(len(matrix)))
            if matrix.groupby(groups).nunique().gt(1).any(axis=None):
                return kind
        return kinds[0]

    def _chances(self, design_data: pd.DataFrame, age: int, bred: int) -> np.ndarray:
        """By draw and row of the design data."""
        draws = {str(name): v.data.reshape(-1, *v.shape[2:]) for name, v in self.posterior.items()}
        coefficients = self.design.effects.coefficients(draws["effect"])[self.rate]
        shift = coefficients @ self.design.effects.of[self.rate].regression.matrix(design_data).T
        if self.rate == "pup_recorded":
            return recorded_chance({k: v[..., None] for k, v in draws.items()}, self._days, shift)
        if self.rate in _LEVELS:
            return expit(logit(draws[_LEVELS[self.rate]][:, None]) + shift)
        if self.rate == "availability":
            level = self.design.availability_index[design_data["age"], design_data["bred"]]
            return expit(logit(draws["typical_availability"][:, level]) + shift)
        if self.rate == "sighting":
            cells = self.design.sighting_index[:, age, bred]
            own = logit(draws["sighting"][:, np.unique(cells[cells >= 0])])
            return expit(np.median(own, axis=1, keepdims=True) + shift)
        own = draws[f"typical_{self.rate}"][:, design_data["age"], design_data["bred"]]
        return expit(logit(own) + shift)

    @property
    def _days(self) -> int:
        encounters = self.design.encounters
        return int(np.median(encounters.days[(encounters.days > 0) & (encounters.bred == 1)]))

    def _for_whom(self, age: int, bred: int) -> str:
        """The part of the caption that says which animal is drawn."""
        if self.rate == "pup_recorded":
            return say.effects.for_a_breeder(self._days) if self.design.counts_days else ""
        name, variant = self.variable.name, self.design.variant
        used = self.design.effects.of[self.rate].regression.variables.keys()
        of_tags = (
            self.rate == "tag_loss" and name not in OF_HER_TAGS and bool(used & {*OF_HER_TAGS})
        )
        if self.rate in _LEVELS and not used & {"age", "pup", "breeder"}:
            return say.effects.for_whom(None, None, of_tags)
        state = self.view.states(self.fit)[bred] if name != "breeder" else "animals"
        has_age = variant.ages and name not in ("age", "pup")
        return say.effects.for_whom(state, age if has_age else None, of_tags)

    def _yearly(self, age: int, bred: int) -> pd.DataFrame | None:
        if f"{self.rate}_year_effect" not in self.posterior:
            return None
        rate = seasonal_rate(self.posterior.sel(age=[age]), self.rate).sel(age=age, bred=bred)
        rate = rate.isel(dict.fromkeys(self.design.effects.strata, 0))
        seasons = rate["season"].to_series().astype(float)
        table = quantiles(
            rate.data.reshape(-1, len(seasons)), x=seasons.map(self.variable.values).to_numpy()
        )
        return table.assign(season=rate["season"].data).dropna(subset="x")
