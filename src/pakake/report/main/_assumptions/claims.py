"""What the screen found, in words, and the rows of assumptions.csv."""

from collections.abc import Iterable

import pandas as pd

from pakake._declaring import Finding
from pakake._words.macros import say
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.config._relaxing import assumption_of, split

RECORDED = ASSUMPTIONS["missed_pups"].assumed
COLUMNS = ["assumption", "verdict", "claim", "evidence", "aic_gain", "setting", "tested_by"]


def limit_of(finding: Finding) -> str:
    """What stands in the way of testing or relaxing an assumption, as a clause."""
    if finding.limit == "not_built":
        return say.assumptions.not_built(finding.obstacle)
    if finding.alike:
        return say.assumptions.explained_otherwise([ASSUMPTIONS[k].words for k in finding.alike])
    return say.assumptions.limit(finding.limit)


def difference(relaxed: list[str], other: list[str]) -> str:
    """How one model differs from another, as 'with missed pups but without pre-breeders'."""
    added = [assumption_of(key).words for key in relaxed if key not in other]
    dropped = [assumption_of(key).words for key in other if key not in relaxed]
    return say.assumptions.difference(added, dropped)


def evidence(finding: Finding, passes_checks: bool = True) -> str:
    """Why the screen gives its verdict, as a clause."""
    limit = limit_of(finding) if finding.limit else ""
    if finding.aic_gain is None:
        return limit
    said = say.assumptions.evidence(finding.aic_gain, finding.verdict, limit)
    is_in_doubt = finding.verdict == "fails" and not passes_checks
    return say.assumptions.not_established(said) if is_in_doubt else said


def findings_table(
    findings: Iterable[Finding], chosen: Iterable[str], passes_checks: bool = True
) -> pd.DataFrame:
    """The screen's rows of assumptions.csv. `chosen` is what the chosen model relaxes, and it
    establishes no fault unless it `passes_checks`."""
    claims = ASSUMPTIONS | {split(key)[0]: assumption_of(key) for key in chosen}
    rows = [
        {
            **finding.model_dump(include=set(COLUMNS)),
            "claim": ASSUMPTIONS[finding.assumption].assumed,
            "evidence": evidence(finding, passes_checks),
            "setting": claims[finding.assumption].setting,
            "tested_by": "screen",
            **{f"change_in_{name}": change for name, change in finding.moves.items()},
        }
        for finding in findings
    ]
    return pd.DataFrame(rows, columns=[*dict.fromkeys([*COLUMNS, *(k for r in rows for k in r)])])
