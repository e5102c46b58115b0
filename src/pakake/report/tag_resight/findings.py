"""Statements about tag-resight fits that more than one report makes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pakake._declaring import Fit
from pakake.report._common.grid import is_identified
from pakake.report._common.naming import names_of
from pakake.report.tag_resight._former import models_by_priors
from pakake.report.tag_resight._shared import describing, tags
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.growth import growth_of
from pakake.report.tag_resight._shared.types import Growth, Methods, Move, Moves, TagLossRates
from pakake.report.tag_resight.view import View

TAG_CHANGES = tags.TAG_CHANGES


def excludes_zero(row: Any) -> bool:
    """Whether a summary row's 95% interval lies to one side of 0."""
    return bool(row["q2.5"] > 0 or row["q97.5"] < 0)


def methods(view: View, only: Sequence[Fit] = (), against: Fit | None = None) -> Methods:
    """The models as they were really fitted; or `only` those of these fits, each described by how
    it differs from that `against`."""
    fits = only or view.fits
    variants = {fit.model: view.variant(fit) for fit in reversed(fits)}
    models = {fit.model: variants[fit.model].model for fit in fits}
    testing = {} if only else {fit.model: view.variant(fit).model for fit in view.assumed}
    every = models | (testing | models)  # those that test assumptions come last
    breeding, listed = any(view.variant(fit).breeding for fit in fits), list(models.values())
    has_tag_loss = any(model.tag_loss for model in listed)
    several_marks = len(view.study.marks) > 1 or has_tag_loss
    conventions, names = view.results.config.conventions, names_of(view.results)
    compared = [view.variant(against).model] if against else listed
    return {
        "models": models,
        "described": {
            n: describing.described(m, compared, conventions, breeding) for n, m in every.items()
        },
        "age_terms": [describing.age_term(model, breeding) for model in listed],
        "rates_with_classes": list(
            dict.fromkeys(r for m in every.values() for r in m.hidden_classes)
        ),
        "priors": describing.priors_in_words(every, names, breeding),
        "sighting_by": describing.sighting_varies_by(listed[0], breeding, several_marks),
        "options": describing.added_options(view, only or view.results.plan.fits),
        "independent_tags": [names(n) for n, m in every.items() if m.tag_loss == "independent"],
        "breeding": breeding,
        "free_tags": any(model.tag_loss is True for model in every.values()),
        "uncounted_releases": any(len(view.results.rows(f, "tags_at_release")) for f in fits),
        "tag_loss": has_tag_loss,
        "zero_inflation": any(model.zero_inflation for model in listed),
        "year_effects": any(model.year_effects for model in listed),
        "labels": {name: variant.label for name, variant in variants.items()},
        "by_priors": models_by_priors(models),
        "class_labels": describing.age_class_labels,
    }


def tag_loss(view: View, fit: Fit) -> TagLossRates | None:
    """A fit's rates of tag loss, if it has any."""
    return tags.tag_loss_of(Answering(view, fit))


def growth(view: View, fit: Fit) -> Growth | None:
    """A fit's growth rate and its elasticities, if the data identify them."""
    return growth_of(Answering(view, fit))


def shifts(view: View, first: Fit | None, other: Fit | None, rate: str) -> Moves | None:
    """How far each group's mean rate moves from one fit to another of the same form."""
    if not (first in view.fits and other in view.fits and first and other):
        return None
    if view.variant(other).breeding != view.variant(first).breeding:
        return None
    means = [(g, view.mean(first, g), view.mean(other, g)) for g in view.groups(first, rate)]
    each = [
        Move(g, a, b, b["q50"] - a["q50"])
        for g, a, b in means
        if a is not None and b is not None and is_identified(a) and is_identified(b)
    ]
    if not each:
        return None
    moved = np.array([one.moved for one in each])
    return {
        "each": each,
        "largest": each[int(np.argmax(np.abs(moved)))],
        "direction": "higher" if (moved > 0).all() else "lower" if (moved < 0).all() else None,
    }
