"""The page that shows how the export was understood."""

from typing import Any

import pandas as pd

from pakake.report._parts import Grid
from pakake.report.pages import _reading
from pakake.report.results import Results
from pakake.report.wording import BLANK, _shortened, number, plural, sentence


def context(results: Results) -> dict[str, Any]:
    records, study = results.cleaned("records"), results.study
    present = records[records["released"] | (records["days_seen"] > 0)]
    present = present.drop_duplicates(["animal_id", "season"])
    cohort = (present["season"] - present["age"]).astype("string").fillna("unknown")
    counts = pd.crosstab(cohort, present["season"]).reindex(columns=study.seasons, fill_value=0)
    rows = [[name, *(f"{n:,}" if n else "" for n in row)] for name, row in counts.iterrows()]
    return {
        "readings": [(reading, _columns(reading)) for reading in results.account["readings"]],
        "first_faults": _first_faults(results.account["reasons"]),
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


def _columns(reading: dict[str, Any]) -> Grid:
    rows = [
        [
            column["heading"],
            column["name"] + (f" ({column['how']})" if column["how"] else ""),
            number(column["filled"]),
            " · ".join(_shortened(example, 40) for example in column["examples"]),
        ]
        for column in reading["columns"]
    ]
    below = f" below a header in row {reading['header_row']}" * bool(reading["header_row"])
    caption = f"{plural(reading['rows'], 'row')}{below}; {reading['form']}."
    if reading["ignored"]:
        caption += f" Not among pakake's own columns: {', '.join(reading['ignored'])}."
    header = ["Your column", "Read as", "Values understood", "First values"]
    return Grid(None, caption, header, rows, 2, 3)


def _first_faults(reasons: list[dict[str, Any]]) -> Grid:
    faults = [line for line in reasons if line["action"] in ("dropped", "corrected")]
    rows = [[sentence(line["reason"]), line["first"], line["value"]] for line in faults]
    caption = "Where to find the first row that was dropped or corrected for each reason."
    return Grid("faults", caption, ["Reason", "Place", "Value"], rows, 9)
