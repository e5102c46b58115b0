"""Each assumption that the screen tests, in words, and the rows of assumptions.csv."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from pakake._declaring import Finding
from pakake.config._relaxing import OF_CHANGE, split
from pakake.report._common.words import say

RECORDED = "every pup is recorded"


class Claim(NamedTuple):
    """One assumption that the screen tests."""

    assumed: str
    failure: str  # a clause, for what is true if it fails
    option: str  # what relaxes it
    setting: str
    fieldwork: str  # that would tell


_MORE_DAYS = "more days of resighting in a season"
_PUPS_SEEN = "a record, at each of a mother's sightings, of whether her pup was seen"
CLAIMS = {
    "pup_survival": Claim(
        "pups survive as older young do",
        "pups survive at a rate of their own",
        "a survival rate for pups",
        "pups_apart: true",
        "more searching for yearlings",
    ),
    "transients": Claim(
        "newly marked animals stay as others do",
        "animals marked after their first year then leave or die at a rate of their own",
        "transients",
        "newly_marked_older in effects.survival",
        "searches of other sites in the season after marking",
    ),
    "absence": Claim(
        "every living animal is present",
        "animals can be away for a whole season",
        "zero inflation",
        "zero_inflation: true",
        _MORE_DAYS,
    ),
    "presence_memory": Claim(
        "being present or seen does not depend on last season",
        "being present or seen depends on last season",
        "presence memory",
        "presence_memory: true",
        _MORE_DAYS,
    ),
    "missed_pups": Claim(
        RECORDED,
        "some mothers are seen without their pup being recorded",
        "missed pups",
        "missed_pups: true",
        _PUPS_SEEN,
    ),
    "sighting_classes": Claim(
        "animals are alike in how easily they are seen",
        "some animals are always harder to see",
        "hidden classes in sighting",
        "sighting in hidden_classes",
        _MORE_DAYS,
    ),
    "breeding_classes": Claim(
        "females are alike in how often they breed",
        "some females are always less often recorded with a pup",
        "hidden classes in breeding",
        "breeding in hidden_classes",
        _PUPS_SEEN,
    ),
    "pre_breeders": Claim(
        "a first pup is as likely as one after a rest",
        "a first pup is not as likely as one after a rest",
        "pre-breeders",
        "pre_breeders: true",
        "more searching for females of about the first breeding age",
    ),
    "ageing_tags": Claim(
        "tags are lost at a steady rate",
        "tag loss changes as tags age",
        "ageing tags",
        "newly_tagged + tag_age in effects.tag_loss",
        "a brand or chip on more animals",
    ),
    "emigration": Claim(
        "no animal leaves for good",
        "some animals leave for good",
        "emigration",
        "emigration: true",
        "searches of other sites",
    ),
    **{
        assumption: Claim(
            f"{rate} has no lasting change",
            f"{rate} has changed over time",
            f"a lasting change in {rate}",
            f"season in effects.{rate}",
            "more seasons of resighting",
        )
        for rate, assumption in OF_CHANGE.items()
    },
}
COLUMNS = ["assumption", "verdict", "claim", "evidence", "aic_gain", "setting", "tested_by"]


def claim_of(key: str) -> Claim:
    """For a key of a model's name, which may be that of a step in time."""
    assumption, since = split(key)
    claim = CLAIMS[assumption]
    if since is None:
        return claim
    return claim._replace(setting=claim.setting.replace("season", f"since({since})"))


def limit_of(finding: Finding) -> str:
    """What stands in the way of testing or relaxing an assumption, as a clause."""
    if finding.limit == "not_built":
        return say.assumptions.not_built(finding.obstacle)
    return say.assumptions.limit(finding.limit)


def difference(relaxed: list[str], other: list[str]) -> str:
    """How one model differs from another, as 'with missed pups but without pre-breeders'."""
    added = [claim_of(key).option for key in relaxed if key not in other]
    dropped = [claim_of(key).option for key in other if key not in relaxed]
    return say.assumptions.difference(added, dropped)


def evidence(finding: Finding) -> str:
    """Why the screen gives its verdict, as a clause."""
    limit = limit_of(finding) if finding.limit else ""
    if finding.aic_gain is None:
        return limit
    return say.assumptions.evidence(finding.aic_gain, finding.verdict, limit)


def findings_table(findings: Iterable[Finding], chosen: Iterable[str]) -> pd.DataFrame:
    """The screen's rows of assumptions.csv. `chosen` is what the chosen model relaxes."""
    claims = CLAIMS | {split(key)[0]: claim_of(key) for key in chosen}
    rows = [
        {
            **finding.model_dump(include=set(COLUMNS)),
            "claim": CLAIMS[finding.assumption].assumed,
            "evidence": evidence(finding),
            "setting": claims[finding.assumption].setting,
            "tested_by": "screen",
            **{f"change_in_{name}": change for name, change in finding.moves.items()},
        }
        for finding in findings
    ]
    return pd.DataFrame(rows, columns=[*dict.fromkeys([*COLUMNS, *(k for r in rows for k in r)])])
