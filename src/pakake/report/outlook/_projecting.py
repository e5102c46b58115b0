"""Work out the whole outlook, from the models that answer in the main report."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pakake._declaring import MAIN_REPORT, Fit
from pakake._projection.measures import total
from pakake.config import Config
from pakake.digests import derived_seed
from pakake.fitting.files import thinned
from pakake.jsonfiles import read_json
from pakake.report._common.conclusion import GROWTH, Estimate
from pakake.report._common.following import fits_that_answer
from pakake.report.outlook import _numbers
from pakake.report.outlook._causes import causes_of
from pakake.report.outlook._forecasting import Start, limit_of, projections_of, risk_of, run
from pakake.report.outlook._types import (
    COUNTS_ALONE,
    RATES_ALONE,
    WHOLE_STUDY,
    Forecast,
    Numbers,
    Outlook,
)
from pakake.report.results import Results
from pakake.report.tag_resight._first_page.pup_counts import PupTrend, contradiction, pup_trend
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.tag_resight._outlook.cohorts import females_by_season
from pakake.tag_resight._outlook.futures import Future, counted
from pakake.tag_resight._outlook.population import Population

_MOST_DRAWS, _FEWEST_DRAWS = 1000, 400
_LONGEST_LIFE = 100  # where no setting gives a last age


def outlook_of(config: Config) -> Outlook:
    """It samples nothing, and its random numbers follow from the sampler's seed."""
    view = View(Results(config))
    main = read_json(view.results.layout.answers(MAIN_REPORT))
    fit, *rivals = fits_that_answer(main)
    answering, seed = (
        Answering(view, fit, tuple(rivals)),
        derived_seed(config.sampler.seed, "outlook"),
    )
    draws, catches = _draws(answering), {}
    if _numbers.are_caught_alike(view.results):
        catches = {one: _numbers.from_captures(view, one, draws, seed) for one in answering.fits}
        catches = catches if all(catches.values()) else {}
    numbers = Numbers(source="none")
    if catches:
        ever = _numbers.ever_present(view.results)
        numbers = _numbers.described(
            view.results, list(catches.values()), source="captures", ever_present=ever
        )
    if not answering.has_growth:
        return Outlook(main_report=main, numbers=numbers, forecast=None)

    every = answering.growth_by_season["season"].tolist() or view.study.seasons[:-1]
    seasons = (answering.recent_seasons if main["change"] else None) or every
    futures = dict(_futures(answering, seasons, draws, seed))
    if trend := _disagreeing_trend(answering):
        futures[_by_the_counts(next(iter(futures)), trend)] = fit
    pups, dead = ({}, 0) if catches else _numbers.pups_counted(view.results)
    starts = [_start(future, pups, catches.get(own)) for future, own in futures.items()]
    if pups:
        facts = {"seasons_counted": list(pups), "share_of_dead_pups": dead}
        numbers = _numbers.described(
            view.results, [s.past for s in starts], source="pup_counts", **facts
        )

    settings, last = config.reports.outlook, view.study.seasons[-1]
    baseline = [run(start, _LONGEST_LIFE) for start in starts]
    others = {RATES_ALONE: baseline[:-1], COUNTS_ALONE: baseline[-1:]} if trend else {}
    if seasons != every:
        whole = (
            s._replace(future=replace(s.future, seasons=every))
            for s in starts
            if s.future.arrivals is None
        )
        others[WHOLE_STUDY] = [run(start, settings.years) for start in whole]
    needs_numbers = [
        n for n, s in settings.scenarios.items() if s.extra_deaths and numbers.source == "none"
    ]
    scenarios = {name: one for name, one in settings.scenarios.items() if name not in needs_numbers}
    risk = risk_of(starts, baseline, settings.years, settings.quasi_extinction, last)
    forecast = Forecast(
        seasons=seasons,
        draws=len(starts[0].females),
        spans_old_age=any(future.old_die_faster for future in futures),
        counts_trend=dict(trend) if trend else None,
        projections=projections_of(starts, baseline, others, scenarios, settings.years, last),
        scenarios_left_out=needs_numbers,
        risk=risk,
        limit=limit_of(starts, settings.goal),
        causes=causes_of(answering, starts[0].future, every, risk.growth["q50"]),
    )
    return Outlook(main_report=main, numbers=numbers, forecast=forecast)


def _draws(answering: Answering) -> int:
    """Fewer where there are many states or groups, each of which is followed."""
    view, sizes, stored = answering.view, [], []
    for fit in answering.fits:
        model, posterior = view.variant(fit).model, view.results.posterior(fit)
        groups = np.prod([len(levels) for levels in view.results.strata(fit).values()])
        sites = len(view.study.sites) if model.movement else 1
        sizes.append(
            groups * sites * (1 + bool(model.hidden_classes)) * (2 + model.pre_breeders) / 2
        )
        stored.append(posterior.sizes["chain"] * posterior.sizes["draw"])
    return int(min(*stored, np.clip(2 * _MOST_DRAWS / max(sizes), _FEWEST_DRAWS, _MOST_DRAWS)))


def _futures(
    answering: Answering, seasons: list[int], draws: int, seed: int
) -> Iterator[tuple[Future, Fit]]:
    """As for the first page's growth rate: each model, with and without a fall in old age."""
    view, settings = answering.view, answering.view.results.config.population
    max_age = settings.max_age or view.study.max_age or _LONGEST_LIFE
    for fit in answering.fits:
        variant, posterior = view.variant(fit), thinned(view.results.posterior(fit), draws)
        population = Population(variant, posterior, settings.female_share, max_age)
        for old_die_faster in (False, True)[: 1 + (max_age > variant.growth_ages)]:
            yield Future(population, seasons, seed, old_die_faster), fit


def _disagreeing_trend(answering: Answering) -> PupTrend | None:
    study, growth = answering.view.study, answering.growth()
    return pup_trend(study) if contradiction(study, Estimate.of(GROWTH, growth)) else None


def _by_the_counts(future: Future, trend: PupTrend) -> Future:
    """The same, with the arrivals or losses that would make it grow as the pup counts have."""
    population, rng = future.population, np.random.default_rng([future.seed, 3])
    growth = population.growth_rate(population.mean_table(future.seasons))
    sd = np.log(trend["q97.5"] / trend["q2.5"]) / 2 / 1.96
    return replace(future, arrivals=trend["q50"] * rng.lognormal(0, sd, len(growth)) / growth)


def _start(future: Future, pups: dict[int, float], catch: _numbers.BySeason | None) -> Start:
    """With no pup counts, the model's own numbers are scaled to the last catch, or else to 1."""
    by_season = females_by_season(future, pups)
    today = by_season[max(by_season)]
    scale: np.ndarray | int = 1
    if catch:
        caught = catch[max(catch)]
        scale = caught.get("females", caught["animals"]) / total(by_season[max(catch)])
        today = np.random.default_rng([future.seed, 4]).poisson(
            today * np.reshape(scale, (-1, 1, 1))
        )
    elif not pups:
        scale = 1 / total(today)
        today = today * np.reshape(scale, (-1, 1, 1))
    past = {
        season: {name: scale * draws for name, draws in counted(future.population, females).items()}
        for season, females in by_season.items()
    }
    return Start(future, today, past)
