"""Reasons for care that any tag-resight fit can have, from its marks, animals and covariates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from pakake._declaring import Fit
from pakake.report._common.conclusion import Caution
from pakake.report._common.sample_sizes import FEW_ANIMALS
from pakake.report._common.verdict import MISFIT
from pakake.report.main._sections.effects import stratum_name
from pakake.report.main._sections.key_rates import SampleSizes
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.tag_resight.view import View
from pakake.report.wording import _is_identified, and_list, number, plural
from pakake.tag_resight.variant import _other_marks_tell

_SOME_MISSING, _MOSTLY_MISSING = 0.1, 0.5  # shares of the animals


def cautions_of(answering: Answering) -> Iterator[Caution]:
    """All but those of the growth rate and of the tests of assumptions."""
    view, fit = answering.view, answering.fit
    yield from _of_marks(view, fit)
    yield from _of_identification(answering)
    yield from _of_sexes(view, fit)
    yield from _of_covariates(view, fit)
    yield from _of_small_groups(view, fit)
    if view.variant(fit).model.emigration:
        yield Caution("If deaths elsewhere are found less often, survival is higher than shown.")


def _of_marks(view: View, fit: Fit) -> Iterator[Caution]:
    tag_loss = view.variant(fit).model.tag_loss
    if tag_loss == "independent":
        yield Caution(
            "Each tag is assumed to be lost independently. If both tend to go together, survival "
            "and growth are higher than shown."
        )
    elif tag_loss and not _other_marks_tell(view.study):
        yield Caution(
            "With too few brands or chips, losing both tags looks just like dying, so survival and "
            "growth rest on the prior. More draws will not help. Set tag_loss to independent.",
            "unreliable",
            "death cannot be told from tag loss",
            "banner",
            "These data cannot inform tag_loss: free.",
        )
    elif not tag_loss and "tag" in view.study.marks:
        text = "Tag loss is not modelled. If tags are lost, survival and growth are underestimated."
        yield Caution(text, place="elsewhere")


def _of_identification(answering: Answering) -> Iterator[Caution]:
    view, fit = answering.view, answering.fit
    rows = {
        f"the {rate} of {group.who}": row
        for rate in view.rates(fit)
        for group in view.groups(fit, rate, recruits=True)
        if (row := answering.mean(group)) is not None
    }
    open_ = [name for name, row in rows.items() if not _is_identified(row)]
    if not answering.estimates and len(open_) == len(rows):
        yield Caution(
            "They identify none of the rates. With too few seasons, an animal that has died cannot "
            "be told from one that was missed. Another season of sightings may mend that.",
            "unreliable",
            "the data identify no rate",
            "banner",
            "These data cannot answer.",
        )
    elif open_:
        yield Caution(f"The data do not identify {and_list(open_, 'or')}, so no figure is given.")


def _of_sexes(view: View, fit: Fit) -> Iterator[Caution]:
    """Males that pass for non-breeders always mislead. Without breeding states, the survival of
    both sexes together is a fair answer unless they differ."""
    if len(view.study.sexes) < 2 or "sex" in view.names(fit, "survival"):
        return
    said, tables = "Survival is that of females and males together", view.results.tables
    advice, because = "Add sex to effects.survival.", "the model pools the sexes"
    if view.variant(fit).breeding:
        yield Caution(f"{said}. {advice}", "with_care", because)
    elif sexes_differ(tables.histories(fit.definition), tables.cleaned("animals")):
        text = f"{said}, though one sex is clearly more often seen again. {advice}"
        yield Caution(text, "with_care", because)
    else:
        yield Caution(f"{said}; neither is clearly more often seen again.")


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
        given = "form a group of their own" if one.categorical else "are given the mean"
        text = (
            f"The covariate {one.name} is missing for {number(one.missing)} of "
            f"{plural(animals, 'animal')}, which {given}."
        )
        if one.missing > _MOSTLY_MISSING * animals:
            because = f"{one.name} is missing for most animals"
            yield Caution(f"{text} Its effect rests on the others.", "with_care", because)
        else:
            yield Caution(text)


def _of_small_groups(view: View, fit: Fit) -> Iterator[Caution]:
    if strata := view._strata(fit):
        sizes = SampleSizes(view, fit)
        each = {stratum_name(stratum): sizes.growth(stratum) for stratum in strata}
        if few := [f"{name} ({size.animals})" for name, size in each.items() if size.few]:
            yield Caution(
                f"Do not rely on the figures of a group with under {FEW_ANIMALS} animals: "
                f"{'; '.join(few)}."
            )
