"""Every number and claim in the outlook's text."""

from typing import Any

import pandas as pd

from pakake.figures.spec import INTERVAL
from pakake.report._common.following import variables_of_main
from pakake.report.outlook import _tables
from pakake.report.outlook._first_page import first_page
from pakake.report.outlook._types import Outlook
from pakake.report.results import Results

_STATISTICS = ["mean", "sd", *INTERVAL]
_RATIOS = [f"ratio_{name}" for name in INTERVAL]


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    outlook = Outlook.read(results.layout.outlook)
    forecast = outlook.forecast
    columns = [
        "quantity",
        "scenario",
        "season",
        "year",
        *_STATISTICS,
        "chance_of_decline",
        *_RATIOS,
    ]
    downloads = {
        "abundance": pd.DataFrame(
            outlook.numbers.rows, columns=["quantity", "season", *_STATISTICS]
        ),
        "projections": pd.DataFrame(forecast.projections if forecast else [], columns=columns),
        "contributions": pd.DataFrame(
            forecast.causes.contributions if forecast else [],
            columns=["rate", "before", "after", *_STATISTICS, "chance_below_0"],
        ),
    }
    return {
        **variables_of_main(results, outlook.main_report),
        **first_page(results, outlook),
        "outlook": outlook,
        "numbers": outlook.numbers,
        "forecast": forecast,
        "grids": _tables.grids(results, outlook),
        "downloads": downloads,
    }
