"""The pupping report's numbered tables."""

from collections.abc import Iterator
from typing import Any

from pakake.report import _phrases
from pakake.report._parts import Grid
from pakake.report.wording import BLANK, _shortened, number


def grids(found: dict[str, Any]) -> Iterator[Grid]:
    caption = "Females marked as pups, and how many were observed in a later season with comments."
    yield Grid("cohorts", caption, ["Cohort", "Marked", "Observed later"], found["cohort_rows"])
    yield _phrases.parameters("curve", "The pupping curve.", found["curve"])
    yield _phrases.parameters("others", "Mortality and observation.", found["others"])
    if found["definitions"]:
        yield _definitions(found)
    yield found["comment_seasons"]
    rows = [
        [
            _shortened(line["comment"], 80),
            line["code"] + " (overridden)" * line["overridden"] + " (doubtful)" * line["doubtful"],
            number(line["count"]),
        ]
        for line in found["comments_shown"]
    ]
    some = f": the first {len(rows)}" * (len(rows) < len(found["comments"]))
    yield Grid(
        "comments", f"Comments and their codes{some}.", ["Comment", "Code", "Count"], rows, 2
    )


def _definitions(found: dict[str, Any]) -> Grid:
    alive, expected = found["known_alive"], found["expected_breeders"]
    rows = [
        [
            name,
            number(n["counted"]),
            number(n["counted"] / alive, 3),
            number(n["missed"]),
            number(n["false"]),
        ]
        for name, n in found["definitions"].items()
    ]
    rows.append(["mixture model", number(expected), number(expected / alive, 3), BLANK, BLANK])
    caption = (
        "Breeding among adults known to be alive. The last two columns are the model's expected"
        " numbers."
    )
    header = ["Definition", "Breeders", "Share", "Breeders missed", "Counted wrongly"]
    return Grid("definitions", caption, header, rows)
