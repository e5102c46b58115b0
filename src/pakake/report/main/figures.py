"""The main report's figures, in order.

With the shipped models and data like the Auckland Islands', the first 60 are numbered as in
MacKenzie (2012). A figure that would have nothing to show is left out.
"""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from pakake._declaring import Fit
from pakake._words.filters import sentence
from pakake._words.macros import say
from pakake.figures.spec import INTERVAL, Figure
from pakake.figures.values import density, trace
from pakake.fitting._columns import IDENTIFIED
from pakake.report._common import drawings
from pakake.report._common.drawings import has_open_points
from pakake.report._common.naming import definition_shown
from pakake.report.main._assumptions import screen
from pakake.report.main._assumptions.leading import answering_for
from pakake.report.main._sections import further_states
from pakake.report.main._sections.effects import effect_figures, with_effects
from pakake.report.main._sections.predictive import predictive_figures, titled
from pakake.report.main.truth import truth_against_estimates
from pakake.report.results import Results
from pakake.report.tag_resight import figures as shared
from pakake.report.tag_resight.view import Group, View

_of_deviances = partial(drawings.figure_of_densities, x="deviance", xlabel="Deviance")


def figures(results: Results) -> Iterator[Figure]:
    """Each numbered figure."""
    answering = answering_for(results)
    view, answers = answering.view, answering.fit
    yield from _traces(view, view.lead)  # 1-3
    yield from shared.sighting_figures(view, view.lead)  # 4-7
    for definition in view.definitions:  # 8-31, 32-55
        yield _deviances(view, f"{definition}/deviance", view.primary(definition))
        yield _replicate_deviances(view, definition)
        for fit in view.featured(definition):
            yield from _rates(view, fit)
    if view.exploratory:  # 56-60
        fits = view.featured(view.definitions[0]) + view.exploratory
        yield _deviances(view, "exploratory/deviance", fits)
        yield from _exploratory(view)
    if answers not in view.featured(answers.definition):
        yield from _rates(view, answers)
    if answers != view.lead:
        yield from shared.sighting_figures(view, answers, f"{answers.name}/sighting")
    yield from screen.figures(view)
    yield from predictive_figures(view)
    yield from shared.growth_figure(view, answers)
    yield from _recovery(view)
    yield from further_states.figures(answering)
    for fit in with_effects(view):
        yield from effect_figures(view, fit)


def _rates(view: View, fit: Fit) -> Iterator[Figure]:
    for rate in view.rates(fit):
        yield from (_by_season(view, fit, group) for group in view.groups(fit, rate))
        yield from _by_age(view, fit, rate)


def _traces(view: View, fit: Fit) -> Iterator[Figure]:
    posterior, traced = view.results.posterior(fit), []
    unbred = [group for group in view.groups(fit, "survival") if not group.bred]
    bred = [group for group in view.groups(fit, "breeding") if group.bred]
    for group in unbred[-1:] + bred[:1]:
        subject = say.main_figures.mean_rate(group.rate, group.who)
        draws = view.rate_draws(fit, group)
        traced.append((subject, f"Mean {group.rate}", draws.sel(bred=group.bred)))
    if "survival_year_sd" in posterior:
        subject = say.main_figures.year_sd(view.states(fit)[-1])
        traced.append((subject, "SD (logit scale)", posterior["survival_year_sd"].isel(bred=-1)))
    for place, (subject, label, draws) in enumerate(traced):
        caption, values = say.main_figures.trace(subject, view.named(fit)), trace(draws.to_numpy())
        yield drawings.figure_of_chains(f"trace/{place}", caption, "trace", values, ylabel=label)


def _deviances(view: View, key: str, fits: list[Fit]) -> Figure:
    draws = {fit.model: view.results.check_draws(fit)["deviance"].to_numpy() for fit in fits}
    values = pd.concat(density(own, "deviance", model=name) for name, own in draws.items())
    caption = say.main_figures.deviances(definition_shown(view.results, fits[0].definition))
    return _of_deviances(key, caption, "ridges", values, ylabel="Model", series="model", ylim=None)


def _replicate_deviances(view: View, definition: str) -> Figure:
    parts, variables = [], {"Replicate data": "replicate_deviance", "Observed data": "deviance"}
    for fit in view.primary(definition):
        checks, draws = view.results.checks(fit), view.results.check_draws(fit)
        title = titled(fit, checks["p_value"], checks["replicates"])
        for name, variable in variables.items():
            parts.append(density(draws[variable].to_numpy(), "deviance", model=title, of=name))
    key, values = f"{definition}/p-values", pd.concat(parts)
    caption = say.main_figures.replicate_deviances(definition_shown(view.results, definition))
    return _of_deviances(key, caption, "curves", values, series="of", panel="model")


def _by_season(view: View, fit: Fit, group: Group) -> Figure:
    values = view.by_season(fit, group)[["season", *INTERVAL, "extrapolated", IDENTIFIED]]
    xlabel = "Season at the start of the interval"
    if group.rate == "breeding":  # it is labelled by the season in which it happens
        values, xlabel = values.assign(season=values["season"] + 1), "Season of breeding"
    hollow = has_open_points(values), bool(values["extrapolated"].any())
    return Figure(
        f"{fit.name}/{group.rate}/season/{group.bred}/{group.age}",
        say.main_figures.by_season(group.rate, group.who, view.named(fit), *hollow),
        "intervals",
        values,
        x="season",
        xlabel=xlabel,
        ylabel=shared.RATE_LABELS[group.rate],
        ylim=shared.PROBABILITY,
        first_style=group.bred,
    )


def _age_figure(
    key: str, caption: str, values: pd.DataFrame, rate: str, bred: int, view: View
) -> Figure:
    return Figure(
        key,
        caption,
        "intervals",
        values,
        x="age",
        xlabel="Age at the start of the interval",
        ylabel=shared.RATE_LABELS[rate],
        panel="model" if "model" in values else None,
        xlim=(-0.7, view.study.oldest_followed + 0.7),
        ylim=shared.PROBABILITY,
        first_style=bred,
    )


def _by_age(view: View, fit: Fit, rate: str) -> Iterator[Figure]:
    model = view.variant(fit).model
    if model.age in ("constant", "classes"):
        return
    for bred, state in enumerate(view.states(fit)):
        values = view.by_age(fit, f"any_season_{rate}", bred)[["age", *INTERVAL]]
        caption = say.main_figures.by_age(rate, state, model.year_effects, view.named(fit))
        if len(values):
            yield _age_figure(f"{fit.name}/{rate}/age/{bred}", caption, values, rate, bred, view)


def _exploratory(view: View) -> Iterator[Figure]:
    fits = view.exploratory
    definition = definition_shown(view.results, fits[0].definition)
    for rate in view.rates(fits[0]) if view.study.has_ages else ():
        for bred, state in enumerate(view.states(fits[0])):
            values = pd.concat(
                view.by_age(fit, f"identified_{rate}", bred).assign(model=fit.model) for fit in fits
            )[["model", "age", *INTERVAL, IDENTIFIED]]
            caption = say.main_figures.exploratory(rate, state, definition, has_open_points(values))
            if len(values):
                yield _age_figure(f"exploratory/{rate}/{bred}", caption, values, rate, bred, view)


def _recovery(view: View) -> Iterator[Figure]:
    values = truth_against_estimates(view)
    if len(values):
        yield Figure(
            "truth",
            say.main_figures.truth(view.named(view.lead)),
            "recovery",
            values.assign(kind=values["kind"].map(sentence)),
            x="true_value",
            xlabel="True value",
            ylabel="Estimate",
            panel="kind",
            slope=1,
            columns=3,
            share_x=False,
            share_y=False,
        )
