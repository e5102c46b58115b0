"""The page that shows how the export was understood."""

from typing import Any

import pandas as pd

from pakake.report.results import Results


def context(results: Results) -> dict[str, Any]:
    records, study = results.cleaned("records"), results.study
    present = records[records["released"] | (records["days_seen"] > 0)]
    present = present.drop_duplicates(["animal_id", "season"])
    cohort = (present["season"] - present["age"]).astype("string").fillna("unknown")
    counts = pd.crosstab(cohort, present["season"]).reindex(columns=study.seasons, fill_value=0)
    rows = [[name, *(f"{n:,}" if n else "" for n in row)] for name, row in counts.iterrows()]
    return {"cohort_rows": rows, "notes": results.plan.notes + study.notes}
