"""All that the draw job draws for the plans."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pakake._words.filters import sentence
from pakake._words.macros import say
from pakake.config._fieldwork import AS_NOW
from pakake.figures.spec import Figure
from pakake.report._common.drawings import Drawings
from pakake.report._common.naming import names_of
from pakake.report.design._comparing import Compared, compared
from pakake.report.design._types import Plans
from pakake.report.results import Results


def drawings(results: Results) -> Drawings:
    """The first page has precision against cost, if there are costs."""
    every = compared(Plans.read(results.layout.plans), results.config.reports.design.costs)
    numbered = list(_figures(every))
    summary = replace(numbered[-1], height=0.85) if numbered else None
    return Drawings(numbered, summary, names_of(results))


def _figures(every: list[Compared]) -> Iterator[Figure]:
    rows = [
        {
            "plan": sentence(one.label),
            "answer": say.design.heading(name),
            "change": 100 * (ratio - 1),
            "covers": "No estimate for the new seasons"
            if name in one.behind
            else "Covers the new seasons",
            "margin": one.plan.answers[name].margin,
            "cost": one.cost,
            "is_usual": one.plan.name == AS_NOW,
        }
        for one in every
        for name, ratio in one.ratios.items()
    ]
    if not rows:
        return
    values, behind = pd.DataFrame(rows), [one.label for one in every if one.behind]
    others = values[~values.pop("is_usual")]
    columns = min(values["answer"].nunique(), 3)
    if len(others):
        yield Figure(
            "margins",
            say.design.margins_figure(),
            "shifts",
            others[["answer", "plan", "covers", "change"]],
            x="change",
            y="plan",
            xlabel="Change in the margin of error (%)",
            ylabel="",
            series="covers" if behind else None,
            panel="answer",
            columns=columns,
            bounds=(0,),
        )
    if every[0].cost is not None:
        yield Figure(
            "costs",
            say.design.costs_figure(behind),
            "curves",
            values[["answer", "plan", "cost", "margin"]],
            x="cost",
            y="margin",
            xlabel="Cost of the further seasons",
            ylabel="Margin of error",
            series="plan",
            panel="answer",
            columns=columns,
            markers=True,
            share_y=False,
        )
