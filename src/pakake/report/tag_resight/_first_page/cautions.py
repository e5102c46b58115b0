"""Reasons for care that any tag-resight fit can have, from its marks, animals and covariates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pakake._declaring import Fit
from pakake._words.macros import say
from pakake.config._declarations.informing import other_marks_tell
from pakake.report._common.conclusion import Caution
from pakake.report._common.grid import is_identified
from pakake.report._common.sample_sizes import FEW_ANIMALS
from pakake.report._common.verdict import MISFIT
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight._shared.summaries import stratum_name
from pakake.report.tag_resight.view import View

_SOME_MISSING, _MOSTLY_MISSING = 0.1, 0.5  # shares of the animals


def cautions_of(answering: Answering) -> Iterator[Caution]:
    """All but those of the growth rate and of the tests of assumptions."""
    view, fit = answering.view, answering.fit
    yield from _of_marks(view, fit)
    yield from _of_identification(answering)
    yield from _of_sexes(view, fit)
    yield from _of_covariates(view, fit)
    yield from _of_small_groups(answering)
    yield from _of_fixed_rates(view, fit)
    if view.variant(fit).model.emigration:
        yield Caution(say.cautions.emigration())


def _of_fixed_rates(view: View, fit: Fit) -> Iterator[Caution]:
    """A given survival or breeding passes into the answers, with none of its own uncertainty."""
    fixed = view.variant(fit).model.fixed
    for rate in view.rates(fit):
        if values := getattr(fixed, rate):
            text = say.cautions.fixed_rate(say.methods.fixed_rate(rate, values))
            yield Caution(text, "with_care", say.cautions.fixed_rate_reason(rate))


def _of_marks(view: View, fit: Fit) -> Iterator[Caution]:
    tag_loss = view.variant(fit).model.tag_loss
    if tag_loss == "independent":
        yield Caution(say.cautions.independent_tags())
    elif tag_loss and not other_marks_tell(view.study):
        because, headline = say.cautions.free_tags_reason(), say.cautions.free_tags_headline()
        yield Caution(say.cautions.free_tags(), "unreliable", because, "banner", headline)
    elif not tag_loss and "tag" in view.study.marks:
        yield Caution(say.cautions.no_tag_loss(), place="elsewhere")


def _of_identification(answering: Answering) -> Iterator[Caution]:
    view, fit = answering.view, answering.fit
    rows = {
        (rate, group.who): row
        for rate in view.rates(fit)
        for group in view.groups(fit, rate, recruits=True)
        if (row := answering.mean(group)) is not None
    }
    unidentified = [key for key, row in rows.items() if not is_identified(row)]
    if not answering.estimates and len(unidentified) == len(rows):
        because = say.cautions.nothing_identified_reason()
        headline = say.cautions.nothing_identified_headline()
        yield Caution(say.cautions.nothing_identified(), "unreliable", because, "banner", headline)
    elif unidentified:
        yield Caution(say.cautions.unidentified(unidentified))


def _of_sexes(view: View, fit: Fit) -> Iterator[Caution]:
    """Males that pass for non-breeders always mislead. Without breeding states, the survival of
    both sexes together is a fair answer unless they differ."""
    if len(view.study.sexes) < 2 or "sex" in view.names(fit, "survival"):
        return
    tables, breeding = view.results.tables, view.variant(fit).breeding
    if breeding or sexes_differ(tables.histories(fit.definition), tables.cleaned("animals")):
        text = say.cautions.pooled_sexes(are_seen_to_differ=not breeding)
        yield Caution(text, "with_care", say.cautions.pooled_sexes_reason())
    else:
        yield Caution(say.cautions.pooled_sexes_alike())


def sexes_differ(histories: pd.DataFrame, animals: pd.DataFrame) -> bool:
    """Whether females and males that are recorded in a season differ in being recorded again, by
    the Cochran-Mantel-Haenszel test over seasons."""
    rows = histories[histories["released"] | (histories["days_seen"] > 0)]
    rows = rows.drop_duplicates(["animal_id", "season"])
    sex = rows["animal_id"].map(animals.set_index("animal_id")["sex"])
    last = rows.groupby("animal_id")["season"].transform("max")
    pairs = pd.DataFrame({"male": sex == "M", "again": rows["season"] < last})[sex.notna()]
    seasons = pairs.astype(float).groupby(rows["season"])
    centred, sizes = pairs - seasons.transform("mean"), seasons.size()
    squares = (centred**2).groupby(rows["season"]).sum()
    variance = (squares["male"] * squares["again"] / (sizes - 1).clip(lower=1)).sum()
    covariance = np.dot(centred["male"], centred["again"])
    return bool(variance > 1e-9 and chdtrc(1, covariance**2 / variance) < MISFIT)


def _of_covariates(view: View, fit: Fit) -> Iterator[Caution]:
    if not any(formula for _, formula in view.variant(fit).model.effects):
        return
    effects, animals = view.design(fit).effects.of.values(), view.study.animals
    variables = {v.name: v for effect in effects for v in effect.regression.variables.values()}
    for one in (one for one in variables.values() if one.missing > _SOME_MISSING * animals):
        mostly = one.missing > _MOSTLY_MISSING * animals
        text = say.cautions.missing_covariate(
            one.name, one.missing, animals, one.categorical, mostly
        )
        if mostly:
            yield Caution(text, "with_care", say.cautions.missing_covariate_reason(one.name))
        else:
            yield Caution(text)


def _of_small_groups(answering: Answering) -> Iterator[Caution]:
    each = {stratum_name(stratum): answering.sizes.growth(stratum) for stratum in answering.strata}
    if few := {name: size.animals for name, size in each.items() if size.few}:
        yield Caution(say.cautions.small_groups(few, FEW_ANIMALS))
