"""Decide the trust and the trend. docs/methods/screen.md states these rules."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import get_args

from pakake._declaring import Fit
from pakake._words.macros import say
from pakake.config._declarations.assumptions import ASSUMPTIONS, OF_CHANGE
from pakake.config._relaxing import model_named, name_of
from pakake.config.reports import OWN_FAMILY
from pakake.report._common.conclusion import (
    GROWTH,
    RECENT_GROWTH,
    Caution,
    Conclusion,
    Direction,
    Estimate,
    Trend,
    Trust,
)
from pakake.report._common.naming import model_name
from pakake.report._common.verdict import Verdict, p_values_of
from pakake.report.results import Results
from pakake.tables import data_label
from pakake.tag_resight.variant import reduce_model

SURE = 0.975  # the posterior probability at which a difference is called


def conclude(
    results: Results,
    fit: Fit,
    estimates: Iterable[Estimate],
    cautions: Iterable[Caution] = (),
    chances_of_decline: Collection[float] = (),
    change: Direction | None = None,
) -> Conclusion:
    """`fit` gives the answers. The cautions that any fit can have are added to the report's own.

    A trend is called only if every one of the chances is sure of it.
    """
    estimates, every = list(estimates), [*_of_the_fit(results, fit), *cautions]
    every.sort(key=lambda caution: get_args(Trust).index(caution.trust))
    trust = every[0].trust if every else "checked"
    partly = "partly " if results.study.simulated and results.settings.data.published else ""
    ends = (min(chances_of_decline), max(chances_of_decline)) if chances_of_decline else None
    growth = [one for one in estimates if one.quantity == (RECENT_GROWTH if change else GROWTH)]
    return Conclusion(
        trust=trust,
        trend=_trend(trust, ends, growth) if ends else None,
        chance_of_decline=_least_certain(chances_of_decline) if ends else None,
        chance_of_decline_range=ends,
        change=change,
        models=[fit.name],
        estimates=estimates,
        cautions=every,
        title=results.settings.title,
        data=partly + data_label(results.study.simulated),
        unconverged=[one.name for one in results.plan.fits if results.convergence(one).problems],
    )


def verdict_of(results: Results, fit: Fit) -> Verdict:
    """The outcome of a fit's checks, with advice that suits its settings."""
    checks = results.checks(fit)
    verdict = Verdict(p_values_of(checks), checks["replicates"])
    if not verdict.failed or fit.definition in OWN_FAMILY:
        return verdict
    return replace(verdict, tried=list(_cannot_help(results, fit)))


def _cannot_help(results: Results, fit: Fit) -> Iterator[str]:
    """The settings that a tag-resight model has, those that the data cannot inform, and those that
    the screen has already tried on it."""
    screen = results.plan.screen
    model, leading = model_named(results.config, fit.model), results.plan.fits[0].model
    yield from (f"{key}: {str(value).lower()}" for key, value in model)
    if screen and fit.model == (name_of(screen.chosen) if screen.chosen else leading):
        yield from (assumption.setting for assumption in ASSUMPTIONS.values())
    yield from settings_that_add_nothing(results, fit)


def settings_that_add_nothing(results: Results, fit: Fit) -> Iterator[str]:
    """Those of the assumptions that a model relaxes already, or that its data cannot test."""
    study, model = results.study, model_named(results.config, fit.model)
    own = reduce_model(model, study, fit.definition)
    for assumption in ASSUMPTIONS.values():
        adds_nothing = reduce_model(assumption.relax(model), study, fit.definition).same_model(own)
        if adds_nothing or (assumption.needs_ages and not study.has_ages):
            yield assumption.setting
    if not own.breeding:
        yield ASSUMPTIONS[OF_CHANGE["breeding"]].setting
    if study.has_ages and not results.cleaned("records").groupby("animal_id")["age"].min().any():
        yield ASSUMPTIONS["transients"].setting  # every animal was marked as a pup


def warnings_of(results: Results, fit: Fit) -> list[str]:
    """Signs that it is misleading, though it may have converged and pass its checks."""
    return results.provenance(fit).get("warnings", [])


def _of_the_fit(results: Results, fit: Fit) -> Iterator[Caution]:
    name = model_name(results, fit)
    if problems := results.convergence(fit).problems:
        text = say.cautions.unconverged(name, problems)
        yield Caution(text, "unreliable", say.cautions.unconverged_reason(), "elsewhere")
    for warning in warnings_of(results, fit):
        because, headline = say.cautions.emptied_reason(), say.cautions.emptied_headline(name)
        yield Caution(warning, "unreliable", because, "banner", headline)
    for warning in results.study.warnings:
        yield Caution(warning, "with_care", say.cautions.misread_reason(), "elsewhere")
    if (verdict := verdict_of(results, fit)).failed:
        text = say.cautions.misfit(name, verdict.headline, verdict.advice)
        yield Caution(text, "with_care", say.cautions.misfit_reason(verdict.headline))


def _trend(trust: Trust, chances_of_decline: tuple[float, float], growth: list[Estimate]) -> Trend:
    if trust == "unreliable":
        return "unclear"
    groups = [one for one in growth if one.group]
    if any(up.low > down.high and up.median > 1 > down.median for up in groups for down in groups):
        return "mixed"
    least, most = chances_of_decline
    return "declining" if least > SURE else "growing" if most < 1 - SURE else "unclear"


def _least_certain(chances: Collection[float]) -> float:
    """Where some are sure of growth and all the others of decline, it is their middle."""
    nearest = min(chances, key=lambda chance: abs(chance - 0.5))
    opposed = min(chances) < 0.5 < max(chances) and max(nearest, 1 - nearest) > SURE
    return (min(chances) + max(chances)) / 2 if opposed else nearest
