"""The page that shows how the export was understood."""

from typing import Any

import pandas as pd

from pakake.report._parts import Grid
from pakake.report.pages import _reading
from pakake.report.results import Results
from pakake.report.wording import BLANK, number


def context(results: Results) -> dict[str, Any]:
    records, study = results.cleaned("records"), results.study
    present = records[records["released"] | (records["days_seen"] > 0)]
    present = present.drop_duplicates(["animal_id", "season"])
    cohort = (present["season"] - present["age"]).astype("string").fillna("unknown")
    counts = pd.crosstab(cohort, present["season"]).reindex(columns=study.seasons, fill_value=0)
    rows = [[name, *(f"{n:,}" if n else "" for n in row)] for name, row in counts.iterrows()]
    return {
        "cohort_rows": rows,
        "notes": results.plan.notes + study.notes,
        "pictures": _reading.pictures(results),
        "codes": _reading.codes_grid(results),
        "examples": _reading.examples(results),
        "covariates": _covariates(results),
    }


def _covariates(results: Results) -> Grid:
    kinds = {"season": "a season", "animal": "an animal", "sighting": "an animal in a season"}
    rows = []
    for found in results.study.covariates:
        if found.span:
            values = "numbers from {:g} to {:g}".format(*found.span)
        else:
            more = f" and {found.n_levels - len(found.levels):,} more" * (
                found.n_levels > len(found.levels)
            )
            values = f"groups: {', '.join(found.levels)}{more}"
            values = f"numbers and words: {found.mixed}" if found.mixed else values
        missing = BLANK if found.kind == "sighting" else number(found.missing)
        rows.append(
            [found.name, found.place, kinds[found.kind], values, number(found.values), missing]
        )
    header = ["Name", "From", "Describes", "Read as", "Values", "Missing"]
    return Grid(
        "covariates", "Further columns. Each is used only if a formula names it.", header, rows, 4
    )
