"""Statements about tag-resight fits that more than one report makes."""

from typing import Any

import numpy as np

from pakake._declaring import Fit
from pakake.report.tag_resight._methods import described, priors_in_words, sighting_varies_by
from pakake.report.tag_resight.view import View
from pakake.report.wording import and_list, dashes, estimate
from pakake.tag_resight.age_terms import class_labels

TAG_CHANGES = ((1, 0), (1, 1), (2, 0), (2, 1), (2, 2))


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
        "described": {n: described(m, listed, conventions, breeding) for n, m in every.items()},
        "priors": priors_in_words(every, view.results._names, breeding),
        "sighting_by": sighting_varies_by(listed[0], breeding, marks),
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
        }
        priors += [text for text, applies in stated.items() if applies]
    options = ("missed_pups", "presence_memory", "pooled_sighting")
    found = {
        key: [names(name) for name, model in models.items() if getattr(model, key)]
        for key in options
    }
    return found | {"formulas": formulas, "priors": list(dict.fromkeys(priors))}


def tag_loss(view: View, fit: Fit) -> dict[str, Any] | None:
    if not view.variant(fit).model.tag_loss:
        return None
    row = view.results.row
    rates = {(a, b): row(fit, f"tags_{a}_to_{b}") for a, b in TAG_CHANGES}
    both, one = row(fit, "excess_loss_of_both_tags"), row(fit, "excess_loss_of_one_tag")
    lost = {(1, 0): "a lone tag", (2, 1): "one of two", (2, 0): "both of two"}
    each = [f"{estimate(rates[c])} for {what}" for c, what in lost.items() if rates[c] is not None]
    if not each:
        return None
    return {
        "in_words": f"The chance of loss in a year is {and_list(each)}",
        "rates": rates,
        "excess_both": both,
        "excess_one": one,
        "dependent": both is not None and (excludes_zero(both) or excludes_zero(one)),
    }


def _in_words(term: str) -> str:
    rate, state, ages = term.split(", ")
    return dashes(f"{rate} of {state}s {ages.replace('age', 'aged')}")


def growth(view: View, fit: Fit) -> dict[str, Any] | None:
    mean = view._row(fit, "mean_growth_rate")
    if mean is None:
        return None
    below = view._rows(fit, "growth_rate_below_1")
    elasticities = view._rows(fit, "elasticity")
    return {
        "mean": mean,
        "below_1": view._rows(fit, "mean_growth_rate_below_1")["mean"].item(),
        "whom": view.named(fit) if view._rate_strata(fit) else "",
        "seasons_below": below["season"][below["mean"] > 0.975].tolist(),
        "seasons_above": below["season"][below["mean"] < 0.025].tolist(),
        "elasticities": {_in_words(row["term"]): row for _, row in elasticities.iterrows()},
        "largest": int(np.argmax(elasticities["q50"])),
    }


def shifts(view: View, first: Fit | None, other: Fit | None, rate: str) -> dict[str, Any] | None:
    """How far each group's mean rate moves from one fit to another of the same form."""
    if not (first in view.fits and other in view.fits and first and other):
        return None
    if view.variant(other).breeding != view.variant(first).breeding:
        return None
    means = [(g, view.mean(first, g), view.mean(other, g)) for g in view.groups(first, rate)]
    each = [(g, a, b, b["q50"] - a["q50"]) for g, a, b in means if a is not None and b is not None]
    if not each:
        return None
    moved = np.array([shift for *_, shift in each])
    return {
        "each": each,
        "largest": each[int(np.argmax(np.abs(moved)))],
        "direction": "higher" if (moved > 0).all() else "lower" if (moved < 0).all() else None,
    }
