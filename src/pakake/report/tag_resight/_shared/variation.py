"""What a fit's rates vary with: groups of animals, and seasons."""

import itertools

from pakake._declaring import Fit
from pakake.reading.values import simplify
from pakake.report.tag_resight._shared.summaries import Stratum, factors_of, rate_strata
from pakake.report.tag_resight.view import View


def strata_of(view: View, fit: Fit) -> list[Stratum]:
    """Each combination of levels that has rates of its own, and any animals."""
    if not (strata := rate_strata(view.results, fit)):
        return []
    held = view.design(fit).effects.members()[list(strata)].value_counts()
    every = itertools.product(*strata.values())
    return [dict(zip(strata, levels, strict=True)) for levels in every if levels in held]


def stratum_name(stratum: Stratum) -> str:
    """Its label, such as 'females, site North'."""
    return ", ".join(_level_name(name, level) for name, level in stratum.items())


def _level_name(name: str, level: str) -> str:
    if name == "sex":
        return {"F": "females", "M": "males"}.get(level, f"sex {level}")
    return f"{name} = {level}" if level.isdigit() else f"{name} {level}"


def whole_study(view: View, fit: Fit) -> str:
    """A label for whom the overall rates are of, if the model has groups."""
    strata = set(rate_strata(view.results, fit))
    return "females" if strata == {"sex"} else "all females" if "sex" in strata else "whole study"


def varies_by_season(view: View, fit: Fit) -> bool:
    """Whether survival or breeding has a year effect, a covariate of seasons or a trend."""
    return view.variant(fit).model.year_effects or any(
        has_season_covariate(view, fit, rate)
        or any(factor.is_of_time for factor in factors_of(view.results, fit, rate))
        for rate in view.rates(fit)
    )


def has_season_covariate(view: View, fit: Fit, rate: str) -> bool:
    """Whether its formula can set single seasons apart, as a line or a step in time cannot."""
    covariates = {simplify(c.name) for c in view.study.covariates if c.kind == "season"}
    return any(
        simplify(factor.name) in covariates or (factor.is_of_time and factor.function == "C")
        for factor in factors_of(view.results, fit, rate)
    )
