"""Statements about tag-resight fits that more than one report makes."""

from typing import Any

import numpy as np

from pakake._declaring import Fit
from pakake.config.models import Model, Priors
from pakake.report._common.conclusion import RECENT_GROWTH
from pakake.report._common.naming import Names
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import _is_identified, and_list, dashes, estimate
from pakake.tag_resight.age_terms import class_labels

TAG_CHANGES = ((1, 0), (1, 1), (2, 0), (2, 1), (2, 2))
_SIGHTING = {
    "season_age": "by season and age group",
    "season": "by season",
    "constant": "constant over seasons",
}


def excludes_zero(row: Any) -> bool:
    return bool(row["q2.5"] > 0 or row["q97.5"] < 0)


def methods(view: View) -> dict[str, Any]:
    """The models as they were really fitted."""
    variants = {fit.model: view.variant(fit) for fit in reversed(view.fits)}
    models = {fit.model: variants[fit.model].model for fit in view.fits}
    by_priors: dict[Any, list[str]] = {}
    for name, model in models.items():
        by_priors.setdefault(model.priors, []).append(name)
    every = {fit.model: view.variant(fit).model for fit in view.assumed} | models
    every = models | every  # those that test assumptions come last
    breeding, listed = any(view.variant(fit).breeding for fit in view.fits), list(models.values())
    marks = len(view.study.marks) > 1 or any(model.tag_loss for model in listed)
    conventions = view.results.config.conventions
    return {
        "described": {n: _described(m, listed, conventions, breeding) for n, m in every.items()},
        "priors": _priors_in_words(every, view.results._names, breeding),
        "sighting_by": _sighting_varies_by(listed[0], breeding, marks),
        "models": models,
        "labels": {name: variant.label for name, variant in variants.items()},
        "by_priors": by_priors,
        "options": _options(view),
        "breeding": breeding,
        "class_labels": lambda bounds: [dashes(label) for label in class_labels(bounds)],
        "independent_tags": [
            view.results._names(n) for n, m in every.items() if m.tag_loss == "independent"
        ],
        "free_tags": any(model.tag_loss is True for model in every.values()),
        "uncounted_releases": any(len(view.results.rows(f, "tags_at_release")) for f in view.fits),
        **{
            key: any(getattr(m, key) for m in models.values())
            for key in ("tag_loss", "zero_inflation", "year_effects")
        },
    }


def _options(view: View) -> dict[str, list[str]]:
    """What the models add to the paper's, those that test its assumptions included."""
    models = {fit.model: view.variant(fit).model for fit in view.results.plan.fits}
    formulas, priors, names = [], [], view.results._names
    for name, model in models.items():
        own, prior = [(rate, text) for rate, text in model.effects if text], model.priors
        formulas += [
            f"in the {names(name)}, {text} for {rate.replace('_', ' ')}" for rate, text in own
        ]
        exponent = (
            f"Normal({prior.days_exponent.mean:g}, SD {prior.days_exponent.sd:g}) above 0 for b"
        )
        stated = {
            "Beta({:g}, {:g}) for 1 − exp(−r)".format(*prior.pup_recorded): model.missed_pups,
            exponent: model.missed_pups and max(view.study.effort[1:]) > 1,
            f"Normal(0, SD {prior.sighting_season_sd:g}) for a season's effect on sighting, and "
            f"half-normal with scale {prior.sighting_deviation_scale:g} for the deviations' SD": (
                model.pooled_sighting
            ),
            f"Normal(0, SD {prior.presence_memory_sd:g}) for γ": model.presence_memory,
            f"Normal(0, SD {prior.effect_sd:g}) for each effect, per SD if it is numeric": own,
            "Beta({:g}, {:g}) for each chance of first breeding".format(
                *prior.first_breeding
            ): model.pre_breeders,
            "Beta({:g}, {:g}) for the share of class 1".format(
                *prior.class_share
            ): model.hidden_classes,
            f"Normal(0, SD {prior.class_difference_sd:g}) for each difference between the classes, "
            "of which the first is above 0": model.hidden_classes,
            "Beta({:g}, {:g}) for recovery".format(*prior.recovery): model.recoveries,
            "Beta({:g}, {:g}) for staying".format(*prior.fidelity): model.emigration,
            "Dirichlet(1) for the movement from each site": model.movement,
        }
        priors += [text for text, applies in stated.items() if applies]
    options: tuple[str, ...] = ("missed_pups", "presence_memory", "pooled_sighting", "pre_breeders")
    options += ("hidden_classes", "recoveries", "emigration", "movement")
    found = {
        key: [names(name) for name, model in models.items() if getattr(model, key)]
        for key in options
    }
    found["ageing_tags"] = [names(name) for name, m in models.items() if m.effects.tag_loss]
    return found | {"formulas": formulas, "priors": list(dict.fromkeys(priors))}


def tag_loss(view: View, fit: Fit) -> dict[str, Any] | None:
    return _tag_loss_of(Answering(view, fit))


def _tag_loss_of(answering: Answering) -> dict[str, Any] | None:
    if not answering.view.variant(answering.fit).model.tag_loss:
        return None
    row = answering.row
    rates = {(a, b): row(f"tags_{a}_to_{b}") for a, b in TAG_CHANGES}
    both, one = row("excess_loss_of_both_tags"), row("excess_loss_of_one_tag")
    lost = {(1, 0): "a lone tag", (2, 1): "one of two", (2, 0): "both of two"}
    each = [f"{estimate(rates[c])} for {what}" for c, what in lost.items() if rates[c] is not None]
    if not each:
        return None
    lone = rates[1, 0]
    return {
        "in_words": f"The chance of loss in a year is {and_list(each)}",
        "finding": f"Of lone tags, about {lone['q50']:.0%} are lost in a year."
        if lone is not None
        else "",
        "rates": rates,
        "excess_both": both,
        "excess_one": one,
        "dependent": both is not None and (excludes_zero(both) or excludes_zero(one)),
    }


def _in_words(term: str) -> str:
    rate, state, ages = term.split(", ")
    return dashes(f"{rate} of {state}s {ages.replace('age', 'aged')}")


def growth(view: View, fit: Fit) -> dict[str, Any] | None:
    return _growth_of(Answering(view, fit))


def _growth_of(answering: Answering) -> dict[str, Any] | None:
    if not answering.has_growth:
        return None
    view, fit, seasons = answering.view, answering.fit, answering.growth_by_season
    terms = view._rows(fit, "elasticity")
    varies = view._varies_by_season(fit) and answering.recent_seasons
    return {
        "mean": answering.growth(),
        "recent": answering.growth(RECENT_GROWTH) if varies else None,
        "recent_seasons": answering.recent_seasons,
        "below_1": next(iter(answering.chances_of_decline().values())),
        "whom": view.named(fit) if view._rate_strata(fit) else "",
        "seasons_below": seasons["season"][seasons["chance_below_1"] > 0.975].tolist(),
        "seasons_above": seasons["season"][seasons["chance_below_1"] < 0.025].tolist(),
        "elasticities": {_in_words(t): answering.row("elasticity", term=t) for t in terms["term"]},
        "largest": int(np.argmax(terms["q50"])),
    }


def shifts(view: View, first: Fit | None, other: Fit | None, rate: str) -> dict[str, Any] | None:
    """How far each group's mean rate moves from one fit to another of the same form."""
    if not (first in view.fits and other in view.fits and first and other):
        return None
    if view.variant(other).breeding != view.variant(first).breeding:
        return None
    means = [(g, view.mean(first, g), view.mean(other, g)) for g in view.groups(first, rate)]
    each = [
        (g, a, b, b["q50"] - a["q50"])
        for g, a, b in means
        if a is not None and b is not None and _is_identified(a) and _is_identified(b)
    ]
    if not each:
        return None
    moved = np.array([shift for *_, shift in each])
    return {
        "each": each,
        "largest": each[int(np.argmax(np.abs(moved)))],
        "direction": "higher" if (moved > 0).all() else "lower" if (moved < 0).all() else None,
    }


def _described(model: Model, every: list[Model], conventions: str, breeding: bool) -> str:
    """Its age term, and how else it differs from the rest."""
    features = {
        "zero inflation": model.zero_inflation,
        "missed pups": model.missed_pups,
        "presence memory": model.presence_memory,
        "pooled sighting": model.pooled_sighting,
        **{
            name + f" in {and_list(model.hidden_classes)}" * ("classes" in name): True
            for name in model._further_states
        },
        "effects": any(formula for _, formula in model.effects),
        "no year effects": not model.year_effects and any(m.year_effects for m in every),
        "tag counts ignored": not model.tag_loss and any(m.tag_loss for m in every),
        f"sighting {_SIGHTING[model.resighting]}": model.resighting != every[0].resighting,
        f"{model.conventions} conventions": model.conventions != conventions,
    }
    return "; ".join([_age_term(model, breeding), *filter(features.get, features)])


def _age_term(model: Model, breeding: bool) -> str:
    classes = [dashes(label) for label in class_labels(model.age_classes)]
    simple = {
        "constant": "one level for all ages",
        "classes": f"a level for each of ages {and_list(classes)}",
        "linear": f"a level for ages {classes[0]}, then a straight line in age",
        "quadratic": f"a quadratic in age, centred on {model.centre_age:g}",
    }
    if model.age in simple:
        return simple[model.age]
    words = f"a level for ages {classes[0]}, then a {_degree(model)} spline with knots at "
    words += and_list(f"{knot:g}" for knot in model.knots)
    if model.age.endswith("_all"):
        whose = "non-breeders' " * breeding
        words += (
            f", except that {whose}survival follows the spline from age 0, with a further knot at "
            f"{model.age_classes[0]}"
        )
    return words


def _degree(model: Model) -> str:
    return "linear" if model.spline_degree == 1 else "quadratic"


def _sighting_varies_by(model: Model, breeding: bool, several_marks: bool) -> list[str]:
    factors = {
        "season": model.resighting != "constant",
        "breeding state": breeding,
        f"age group (under {model.age_classes[0]} or older)": model.resighting == "season_age",
        "kind of mark": several_marks,
    }
    return list(filter(factors.get, factors))


def _priors_in_words(models: dict[str, Model], names: Names, breeding: bool) -> list[str]:
    """A sentence for each set of priors."""
    sharing: dict[Priors, dict[str, Model]] = {}
    for name, model in models.items():
        sharing.setdefault(model.priors, {})[name] = model
    return [
        "The priors"
        + f" of the {and_list(map(names, own))}" * (len(sharing) > 1)
        + f" are: {'; '.join(_stated(priors, list(own.values()), breeding))}."
        for priors, own in sharing.items()
    ]


def _stated(priors: Priors, models: list[Model], breeding: bool) -> list[str]:
    term, tags = priors.age_term, any(m.tag_loss for m in models)
    free = any(m.tag_loss is True for m in models)
    again = priors.breeding_again if breeding else None
    contrast = priors.survival_contrast_sd if breeding else None
    curves = any(m.age not in ("constant", "classes") for m in models)
    normal = f"Normal({term.mean:g}, SD {term.sd:g}) for the coefficients of f"
    knots = "half-normal with scale {:g} for the knot SD of a {} spline"
    two_tags = "Dirichlet({:g}, {:g}, {:g}) for going from two tags to none, one or two"
    applies = {
        "Uniform(0, 1) for the rate at each level": priors.uniform_rates,
        normal + " (mean 0 for slopes)" * bool(term.mean): curves or not priors.uniform_rates,
        "Beta({:g}, {:g}) instead for breeders' breeding".format(*again or (1, 1)): again,
        f"also Normal(0, SD {contrast or 1:g}) for the states' gap in logit survival": contrast,
        f"Uniform(0, {priors.year_sd_max:g}) for each σ": any(m.year_effects for m in models),
        **{knots.format(m.knot_sd_scale, _degree(m)): True for m in models if m.spline_degree},
        "Beta({:g}, {:g}) for p".format(*priors.sighting): True,
        "Beta({:g}, {:g}) for ψ".format(*priors.availability): any(
            m.zero_inflation for m in models
        ),
        "Beta({:g}, {:g}) for losing a lone tag".format(*priors.one_tag): tags,
        two_tags.format(*priors.two_tags): free,
        f"Normal(0, SD {priors.log_odds_ratio_sd:g}) for log δ": tags,
    }
    return list(filter(applies.get, applies))
