"""Foresee every plan, from the models that answer in the main report."""

import logging
from collections.abc import Iterator, Mapping

from scipy.special import ndtri

from pakake._declaring import MAIN_REPORT
from pakake.config import Config
from pakake.config._fieldwork import AS_NOW, FieldPlan
from pakake.config._relaxing import in_order, keys_of, model_named, name_of
from pakake.digests import derived_seed
from pakake.jsonfiles import read_json
from pakake.report._common.conclusion import GROWTH, RECENT_GROWTH
from pakake.report._common.deciding import SURE
from pakake.report._common.following import fits_that_answer
from pakake.report._common.grid import is_identified
from pakake.report.design._types import ForeseenPlan, Plans, Precision, Question
from pakake.report.results import Results
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import summary_row
from pakake.report.tag_resight.view import View
from pakake.tag_resight._foresight.foreseeing import Foresight, Today
from pakake.tag_resight._foresight.longer_study import LongerStudy
from pakake.tag_resight._foresight.power import GOOD_POWER, Sampled
from pakake.tag_resight._foresight.rivals import chances_of_showing
from pakake.tag_resight._foresight.work import RecentWork, Work
from pakake.tag_resight._screen.candidates import MISSED
from pakake.tag_resight._screen.departures import DEPARTURES
from pakake.tag_resight.variant import reduce_model

log = logging.getLogger(__name__)


def plans_of(config: Config, works: Mapping[str, Work] | None = None) -> Plans:
    """It samples nothing, and its random numbers follow from the sampler's seed. `works` stand in
    for the plans of the settings."""
    view, settings = View(Results(config)), config.reports.design
    main = read_json(view.results.layout.answers(MAIN_REPORT))
    fit, *rivals = fits_that_answer(main)
    answering, seed = (
        Answering(view, fit, tuple(rivals)),
        derived_seed(config.sampler.seed, "design"),
    )
    recent = RecentWork.of(view.study, view.results.tables.histories(fit.definition))
    own = {AS_NOW: FieldPlan()} | settings.options if settings.options else None
    plans = own or recent.usual_plans(settings.years)
    works = works or {
        name: recent.under(name, plan, settings.years) for name, plan in plans.items()
    }

    log.info("carrying the marked animals on for %d seasons", settings.years)
    today, foreseen = _today(answering, bool(main["change"])), []
    foresight = Foresight(today, settings.years, settings.falls, seed)
    for number, (name, work) in enumerate(works.items(), start=1):
        log.info("plan %d of %d: %s", number, len(works), name)
        answers = {one.quantity: Precision(**one._asdict()) for one in foresight.of(work)}
        days, marked = map(list, work)
        foreseen.append(ForeseenPlan(name=name, days=days, marked=marked, answers=answers))
    margins = {one.quantity: one.margin for one in foresight.of(Work((), ()))}
    del foresight
    questions = list(_questions(answering, recent, works, seed))
    return Plans(
        main_report=main,
        recent=recent,
        last_season=view.study.seasons[-1],
        margins_today=margins,
        plans=foreseen,
        questions=questions,
    )


def _today(answering: Answering, has_changed: bool) -> Today:
    view, fit = answering.view, answering.fit
    results, population = view.results, view.results.config.population
    rows = {name: row for name, row in answering.key_rows({}) if row is not None}
    growth = {
        name: [
            Sampled(row["q50"], row["sd"])
            for one in answering.chances_of_decline(name)
            if not one.old_die_faster
            and (row := summary_row(results, one.fit, one.quantity)) is not None
        ]
        for name in (GROWTH, RECENT_GROWTH)
    }
    return Today(
        variant=view.variant(fit),
        tables=results.tables,
        definition=fit.definition,
        posterior=results.posterior(fit),
        female_share=population.female_share,
        max_age=population.max_age or view.study.max_age,
        sds={name: float(row["sd"]) for name, row in rows.items() if is_identified(row)},
        growth=growth,
        has_changed=has_changed,
        z=float(ndtri(SURE)),
    )


def _questions(
    answering: Answering, recent: RecentWork, works: Mapping[str, Work], seed: int
) -> Iterator[Question]:
    """With one occasion a season, only the form of a model bears on missed pups."""
    results, fit = answering.view.results, answering.fit
    keys = [set(keys_of(one.model)) for one in answering.fits]
    either, differing = set().union(*keys), set().union(*(keys[0] ^ own for own in keys[1:]))
    if recent.has_one_occasion and MISSED in differing:
        yield Question(assumption=MISSED, can_be_settled=False)
        either, differing = either - {MISSED}, differing - {MISSED}
    if at_issue := [key for key in in_order(differing) if key in DEPARTURES]:
        log.info("seeing which plans would tell the model from its rival")
        model = model_named(results.config, name_of(either))
        variant, years = reduce_model(model, results.study, fit.definition), len(works[AS_NOW].days)
        longer = LongerStudy(variant, results.tables, fit.definition, years, seed)
        for key in at_issue:
            chances, endless = chances_of_showing(longer, key, works)
            yield Question(assumption=key, chances=chances, can_be_settled=endless >= GOOD_POWER)
