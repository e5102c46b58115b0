"""Group the report's fits by age term: with tag loss, without it, and under other definitions."""

from dataclasses import dataclass

import pandas as pd

from pakake._declaring import Fit
from pakake.report.tag_resight.view import View
from pakake.report.wording import sentence

HANDLING = ("Tag loss modelled", "Tag loss ignored")


@dataclass(frozen=True)
class Pair:
    """One model, fitted with tag loss and without it. Either may be absent."""

    modelled: Fit | None
    ignored: Fit | None
    other_definitions: list[Fit]

    @property
    def fits(self) -> dict[str, Fit]:
        """Those that there are, by their label in `HANDLING`."""
        both = zip(HANDLING, (self.modelled, self.ignored), strict=True)
        return {handling: fit for handling, fit in both if fit}

    @property
    def first(self) -> Fit:
        """The fit with tag loss, if there is one."""
        return next(iter(self.fits.values()))


def pairs(view: View) -> list[Pair]:
    """The report's pairs, in the order of its settings."""
    listed = view.results.config.reports.tag_loss.models
    grouped: dict[str, dict[bool, Fit]] = {}
    for fit in view.fits:
        if fit.definition == view.definitions[0] and fit.model in listed:
            model = view.variant(fit).model
            rest = model.model_dump_json(exclude={"tag_loss", "exploratory", "sampler"})
            grouped.setdefault(rest, {})[bool(model.tag_loss)] = fit
    later = [fit for fit in view.fits if fit.definition != view.definitions[0]]
    return [
        Pair(
            fits.get(True),
            fits.get(False),
            [f for f in later if f.model in {g.model for g in fits.values()}],
        )
        for fits in grouped.values()
    ]


def leading(view: View) -> Pair:
    """The pair that the summary is about: the first with age classes, if there is one."""
    every = pairs(view)
    return next((p for p in every if view.variant(p.first).model.age == "classes"), every[0])


def is_curve(view: View, fit: Fit) -> bool:
    """Whether its rates follow a curve in age, and not levels."""
    return view.variant(fit).model.age not in ("constant", "classes")


def group_rates(view: View, fit: Fit, rate: str) -> pd.DataFrame:
    """The mean rate of each group, with its name in `of`."""
    groups = view.groups(fit, rate, recruits=True)
    rows = pd.DataFrame([view.mean(fit, group) for group in groups])
    return rows.assign(of=[sentence(group.who) for group in groups])
