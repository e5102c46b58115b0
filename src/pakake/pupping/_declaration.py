"""The pupping analysis: its fit, the data that it needs and the tables that it writes."""

from typing import TYPE_CHECKING

from pakake._declaring import MALES, NO_PUPS, Family, Fit, Listing, Plan, follows_pups, own_report
from pakake.config import Config
from pakake.config.reports import Coding
from pakake.study import Study

if TYPE_CHECKING:
    import pandas as pd


def _plan(config: Config, study: Study) -> Plan:
    if not study.has_comments:
        return Plan(skipped="no sighting has a behaviour comment")
    if "M" in study.sexes:
        return Plan(skipped=MALES)
    return Plan([Fit("pupping", "mixture")]) if follows_pups(study) else Plan(skipped=NO_PUPS)


def _review(sightings: "pd.DataFrame", coding: Coding) -> "pd.DataFrame":
    from pakake.pupping.comments import Coder

    return Coder(coding).review(sightings["comment"])


FAMILY = Family(
    "pupping",
    tables=("records", "animals", "sightings"),
    models=lambda config: {"mixture": config.reports.pupping.coding},
    sampler=lambda config, _: config.reports.pupping.sampler,
)
_COMMENTS = Listing(
    rule="code_comments",
    name="comments",
    reads="sightings",
    schema=Coding,
    settings=lambda config: config.reports.pupping.coding,
    make=_review,
)
REPORTS = [own_report(FAMILY, _plan, downloads=("breeding_by_female",), listings=(_COMMENTS,))]
