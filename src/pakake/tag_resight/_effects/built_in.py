"""The names that a formula can use with no table of covariates, besides those of the season."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class BuiltIn(NamedTuple):
    """A variable that her age, her state or her marking decides."""

    fact: str  # the column of the design data that it is worked out from
    value: Callable[[Any], Any] = lambda fact: fact
    # If it is 0 or 1: a value of the fact that gives each, with a name for the figure.
    cases: Mapping[int, str] = {}
    option: str = ""  # whose state it is
    categorical: bool = False
    reported_by: str = ""  # the key of results that it tells apart, if that is not its fact


_NEW = {0: "Later", 1: "After first release"}
BUILT_IN = {
    "age": BuiltIn("age"),
    "pup": BuiltIn("age", lambda age: age == 0, {1: "Aged 1", 0: "Pups"}),
    "breeder": BuiltIn("bred", cases={0: "Non-breeders", 1: "Breeders"}),
    "newly_marked": BuiltIn("newly_marked", cases=_NEW),
    "newly_marked_older": BuiltIn("newly_marked_older", cases=_NEW),
    "cohort": BuiltIn("cohort"),  # her birth season; or where ages are unknown, her first season
    "tag_age": BuiltIn("tag_age"),
    "newly_tagged": BuiltIn(
        "newly_tagged", cases={0: "Later", 1: "After tagging"}, reported_by="tag_age"
    ),
    "pre_breeder": BuiltIn(
        "pre_breeder", cases={0: "Others", 1: "Pre-breeders"}, option="pre_breeders"
    ),
    "current_site": BuiltIn("current_site", option="movement", categorical=True),
}
# A user's column of the same name stands in place of any other, unless the model has that state.
RESERVED = ("age", "pup", "breeder", "newly_marked", "newly_marked_older")
STATES = [name for name, variable in BUILT_IN.items() if variable.option]
# Facts that design data have only if a formula uses them, since they set animals apart.
OF_HER_MARKING = ("newly_marked", "newly_marked_older", "cohort")
OF_HER_TAGS = ("tag_age", "newly_tagged")
