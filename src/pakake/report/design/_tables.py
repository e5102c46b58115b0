"""The tables of the plans, for the page and for designs.csv."""

import pandas as pd

from pakake._words.filters import BLANK, number, sentence
from pakake._words.macros import say
from pakake.config._fieldwork import Falls
from pakake.report._common.grid import Grid
from pakake.report.design._comparing import Compared, powers_of, to_be_detected
from pakake.report.design._types import Plans

BEHIND_MARK = "*"
_COLUMNS = ["design", "quantity", "sd", "power", "cost", "sd_error", "power_error", "margin"]


def designs(every: list[Compared]) -> pd.DataFrame:
    """A row for each plan and answer."""
    rows = [
        {"design": one.plan.name, "quantity": name, "cost": one.cost, **answer.model_dump()}
        for one in every
        for name, answer in one.plan.answers.items()
    ]
    return pd.DataFrame(rows, columns=[*_COLUMNS, "last_season"])


def grids(plans: Plans, every: list[Compared], falls: Falls) -> dict[str, Grid]:
    """Those that apply, by key."""
    tables = _work(plans, every), _margins(plans, every), _powers(plans, every, falls)
    return {str(grid.key): grid for grid in tables if len(grid.header) > 1}


def _work(plans: Plans, every: list[Compared]) -> Grid:
    has_one_occasion = plans.recent.has_one_occasion
    header = ["Plan", "Seasons searched", "Searches" if has_one_occasion else "Days of searching"]
    header += [
        "Animals marked",
        *([] if every[0].cost is None else ["Cost"]),
        "Good enough",
    ]
    rows = [
        [
            sentence(one.label),
            number(sum(map(bool, one.plan.days))),
            number(sum(one.plan.days), 1 if has_one_occasion else 0),
            number(sum(one.plan.marked)),
            *([] if one.cost is None else [number(one.cost)]),
            "yes" if one.is_about_as_good else "no",
        ]
        for one in every
    ]
    return Grid("work", say.design.work_table(has_one_occasion), header, rows)


def _margins(plans: Plans, every: list[Compared]) -> Grid:
    names = list(dict.fromkeys(name for one in every for name in one.plan.answers))
    rows = [["Today", *(number(plans.margins_today.get(name), 3) for name in names)]]
    for one in every:
        own = one.plan.answers
        cells = (
            number(own[name].margin, 3) + BEHIND_MARK * (name in one.behind)
            if name in own
            else BLANK
            for name in names
        )
        rows.append([sentence(one.label), *cells])
    errors = [a.sd_error / a.sd for one in every for a in one.plan.answers.values()]
    is_marked = any(cell.endswith(BEHIND_MARK) for _, *cells in rows for cell in cells)
    caption = say.design.margins_table(max(errors, default=0), BEHIND_MARK * is_marked)
    return Grid("margins", caption, ["Plan", *(say.design.heading(n) for n in names)], rows)


def _powers(plans: Plans, every: list[Compared], falls: Falls) -> Grid:
    kinds = list(dict.fromkeys(what for one in every for what in powers_of(one.plan)))
    rows = []
    for one in every:
        cells = {
            to_be_detected(name): f"{answer.power:.0%} ± {100 * (answer.power_error or 0):.0f}"
            + BEHIND_MARK * (name in one.behind and to_be_detected(name) == "trend")
            for name, answer in one.plan.answers.items()
            if answer.power is not None
        }
        rows.append([sentence(one.label), *(cells.get(what, BLANK) for what in kinds)])
    is_marked = any(cell.endswith(BEHIND_MARK) for _, *cells in rows for cell in cells)
    header = ["Plan", *(sentence(say.design.to_detect(what, falls)) for what in kinds)]
    return Grid("power", say.design.power_table(BEHIND_MARK * is_marked), header, rows)
