"""The first page's answers: what to keep, what can be spared, and what more would buy."""

from dataclasses import dataclass

from pakake._words.macros import paragraph, say
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.config._fieldwork import AS_NOW
from pakake.report._common.answers import Answer
from pakake.report._common.brief import trust_in_words
from pakake.report._common.conclusion import GROWTH, RECENT_GROWTH
from pakake.report.design._comparing import WEAKER, WIDER, Compared, powers_of
from pakake.report.design._types import Plans, Question
from pakake.report.results import Results
from pakake.tag_resight._foresight.power import GOOD_POWER


@dataclass(frozen=True)
class DesignAnswers:
    """The answer to each question of the first page, or None where it does not arise."""

    as_now: str
    keep: list[str]  # a sentence for each plan
    spare: list[str]
    more: list[str]
    cheapest: Answer | None
    rival: list[str]
    assumes: str
    trust: Answer
    limits: list[str]
    misfits: list[str]  # none, since the main report has them


def answers_of(results: Results, plans: Plans, every: list[Compared]) -> DesignAnswers:
    """`every` plan, compared with carrying on as now."""
    settings, usual = results.config.reports.design, plans.as_now
    others = [one for one in every if one.plan.name != AS_NOW]
    lesser = [one for one in others if not one.is_more]
    first = next(iter(usual.answers), None)
    margins = first and (first, plans.margins_today.get(first), usual.answers[first].margin)
    young = results.study.youngest_followed < results.config.age_classes[0]
    marks_the_young = bool(
        results.study.has_ages and young and any(any(p.marked) for p in plans.plans)
    )
    unlikely = [
        rate
        for rate, _ in settings.falls
        if rate in powers_of(usual) and all(powers_of(p).get(rate, 0) < 0.5 for p in plans.plans)
    ]
    spare = [_no_loss(one, marks_the_young, plans) for one in lesser if one.is_about_as_good]
    return DesignAnswers(
        as_now=paragraph(
            say.design.work_as_now(plans.recent, settings.years, results.settings.study.min_age),
            say.design.margin_as_now(*margins) if margins else say.design.nothing_is_identified(),
            _recent_margin(plans) if first == GROWTH else "",
            say.design.one_model() if margins and plans.main_report["models"][1:] else "",
            say.design.older_ages() if plans.reaches_older_ages else "",
            say.design.power_as_now(powers_of(usual), settings.falls, results.study.has_ages),
            say.design.no_plan_detects(unlikely) if unlikely else "",
        ),
        keep=[_loss(one, plans) for one in lesser if not one.is_about_as_good],
        spare=[*spare, say.design.each_by_itself()] if spare[1:] else spare,
        more=[_gain(one, plans) for one in others if one.is_more],
        cheapest=_cheapest(every) if settings.costs else None,
        rival=[_settling(question, every) for question in plans.questions],
        assumes=say.design.assumes(settings.years, plans.recent.has_one_occasion, marks_the_young),
        trust=Answer(trust_in_words(plans.main_report), say.design.trust(plans.main_report)),
        limits=[
            say.design.model_limit(),
            say.design.straight_line_limit(),
            say.design.group_limit(),
        ],
        misfits=[],
    )


def _recent_margin(plans: Plans) -> str:
    if RECENT_GROWTH not in plans.as_now.answers:
        return ""
    then = plans.as_now.answers[RECENT_GROWTH].margin
    return say.design.recent_margin_as_now(plans.margins_today.get(RECENT_GROWTH), then)


def _loss(one: Compared, plans: Plans) -> str:
    """Its gravest."""
    if not any(one.plan.days):
        return say.design.learns_nothing(one.label)
    if one.behind:
        return say.design.falls_behind(one.label, one.behind)
    widest = max(one.ratios, key=one.ratios.__getitem__)
    weakest = min(one.gains, key=one.gains.__getitem__, default="")
    return say.design.change(
        one.label,
        (widest, one.ratios[widest]) if one.ratios[widest] > 1 + WIDER else None,
        _powers(one, plans, weakest) if one.gains.get(weakest, 0) < -WEAKER else None,
    )


def _no_loss(one: Compared, marks_the_young: bool, plans: Plans) -> str:
    marks_fewer = sum(one.plan.marked) < sum(plans.as_now.marked)
    widest = max(one.ratios.values(), default=1)
    return say.design.costs_little(one.label, widest, marks_the_young and marks_fewer)


def _gain(one: Compared, plans: Plans) -> str:
    if not one.is_clearly_better:
        return say.design.adds_little(one.label)
    narrowest = min(one.ratios, key=one.ratios.__getitem__)
    strongest = max(one.gains, key=one.gains.__getitem__, default="")
    return say.design.change(
        one.label,
        (narrowest, one.ratios[narrowest]) if one.ratios[narrowest] < 1 - WIDER else None,
        _powers(one, plans, strongest) if one.gains.get(strongest, 0) > WEAKER else None,
    )


def _powers(one: Compared, plans: Plans, what: str) -> tuple[str, float, float]:
    usual = powers_of(plans.as_now)[what]
    return what, usual, usual + one.gains[what]


def _cheapest(every: list[Compared]) -> Answer:
    usual = next(one for one in every if one.plan.name == AS_NOW)
    best = min([usual, *(one for one in every if one.is_about_as_good)], key=lambda c: c.cost or 0)
    short = say.design.cheapest_in_short(best.label)
    return Answer(short, say.design.cheapest(best.cost, usual.cost, best is usual))


def _settling(question: Question, every: list[Compared]) -> str:
    assumption = ASSUMPTIONS[question.assumption]
    enough = [one for one in every if question.chances.get(one.plan.name, 0) >= GOOD_POWER]
    if any(one.plan.name == AS_NOW for one in enough):
        return say.design.settled_as_now(assumption)
    if enough:
        return say.design.settled_by(assumption, [one.label for one in enough])
    if question.can_be_settled:
        return say.design.settled_later(assumption, max(question.chances.values()))
    return say.design.never_settled(assumption, has_one_occasion=not question.chances)
