"""Every number and claim in the text of the report on fieldwork."""

from typing import Any

from pakake.report._common.following import carried_conclusion, variables_of_main
from pakake.report.design import _comparing, _tables
from pakake.report.design._first_page import answers_of
from pakake.report.design._types import Plans
from pakake.report.results import Results


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    plans, settings = Plans.read(results.layout.plans), results.config.reports.design
    every = _comparing.compared(plans, settings.costs)
    return {
        **variables_of_main(results, plans.main_report),
        "conclusion": carried_conclusion(results, plans.main_report),
        "answers": answers_of(results, plans, every),
        "plans": plans,
        "about_as_good": {"wider": _comparing.WIDER, "weaker": _comparing.WEAKER},
        "grids": _tables.grids(plans, every, settings.falls),
        "downloads": {"designs": _tables.designs(every)},
    }
