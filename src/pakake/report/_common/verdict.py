"""Which checks reject a model, what each failure means, and what to do about it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pakake._words.filters import sentence, without_settings
from pakake._words.macros import Wording, say
from pakake.config._declarations.assumptions import ASSUMPTIONS
from pakake.report._common.grid import Grid

MISFIT = 0.05
DEVIANCE = "p_value"


class Check(NamedTuple):
    """One check against replicate data."""

    name: str
    meaning: Wording  # of a failure
    options: tuple[str, ...] = ()  # that may mend it
    otherwise: Wording = say.checks.no_remedy  # the advice if there are no options

    def remedy(self, tried: Collection[str] = ()) -> str:
        """A sentence on what to do about a failure, without the options already `tried`."""
        if not self.options:
            return self.otherwise()
        untried = [option for option in self.options if option not in tried]
        return say.checks.remedy(untried, [IN_WORDS[option] for option in untried])


def _relaxing(*keys: str) -> tuple[str, ...]:
    return tuple(ASSUMPTIONS[key].setting for key in keys)


_BY_SEASON = "year_effects: true", "resighting: season_age"
_OF_RETURNS = _relaxing("presence_memory", "sighting_classes", "misreads")
_COVARIATE = "a covariate in effects.sighting"
# What each setting that a check may advise allows for.
IN_WORDS = {one.setting: one.words for one in ASSUMPTIONS.values()} | {
    _BY_SEASON[0]: "year effects",
    _BY_SEASON[1]: "sighting that varies by season and age",
    _COVARIATE: "a covariate of sighting",
    "a formula in effects.recovery": "variation in the search for dead animals",
}
TAG_RESIGHT = {
    "animals_seen_p_value": Check(
        "animals seen", say.checks.animals_seen, (*_BY_SEASON, *_relaxing("pup_years"))
    ),
    "breeders_seen_p_value": Check(
        "breeders seen",
        say.checks.breeders_seen,
        (*_BY_SEASON, *_relaxing("breeding_by_age", "pre_breeders")),
    ),
    "days_seen_p_value": Check(
        "days seen",
        say.checks.days_seen,
        (*_relaxing("absence", "sighting_classes", "sighting_by_age", "misreads"), _COVARIATE),
    ),
    "returns_p_value": Check("returns", say.checks.returns, _OF_RETURNS),
    "gaps_p_value": Check(
        "gaps",
        say.checks.gaps,
        (*_OF_RETURNS, *_relaxing("availability_by_age", "sighting_by_age"), _COVARIATE),
    ),
    "never_seen_p_value": Check(
        "animals never seen again",
        say.checks.never_seen,
        _relaxing("pup_years", "pup_survival", "transients"),
    ),
    "pups_by_days_p_value": Check(
        "pups by days seen", say.checks.pups_by_days, _relaxing("missed_pups", "false_pups")
    ),
    "tags_by_age_p_value": Check(
        "tags by years worn", say.checks.tags_by_age, _relaxing("ageing_tags")
    ),
    "moves_p_value": Check("moves", say.checks.moves, otherwise=say.checks.moves_remedy),
    "deaths_p_value": Check(
        "deaths found",
        say.checks.deaths,
        (*_relaxing("emigration", "misreads"), "a formula in effects.recovery"),
    ),
}
CHECKS = {
    DEVIANCE: Check("deviance", say.checks.deviance, otherwise=say.checks.deviance_remedy),
    **TAG_RESIGHT,
    "resightings_p_value": Check("the resighting counts", say.checks.resightings),
    "census_p_value": Check("the census", say.checks.census),
    "tag_counts_p_value": Check("the tag counts", say.checks.tag_counts),
    "total_by_cohort_p_value": Check("observations by cohort", say.checks.observations),
    "total_by_season_p_value": Check("observations by season", say.checks.observations),
    "breeder_by_cohort_p_value": Check("breeder observations by cohort", say.checks.observations),
    "breeder_by_season_p_value": Check("breeder observations by season", say.checks.observations),
    "seen_by_age_p_value": Check("sightings by age", say.checks.seen_by_age),
    "with_pup_by_age_p_value": Check("pups by age", say.checks.with_pup_by_age),
}


def p_values_of(checks: Mapping[str, Any]) -> dict[str, float]:
    """The p-values in a fit's checks file, by each check's name."""
    return {check.name: checks[key] for key, check in CHECKS.items() if key in checks}


def failed_checks(checks: Mapping[str, Any]) -> list[str]:
    """The names of the checks that reject a fit, from its checks file."""
    return Verdict(p_values_of(checks)).failed


@dataclass(frozen=True)
class Verdict:
    """The checks of counts share a 5% chance of a false alarm. The deviance's p-value crowds so
    near the middle that it needs no such allowance, and it fails at either end."""

    p_values: Mapping[str, float]
    replicates: int = 500
    tried: Collection[str] = ()  # remedies that cannot help: see `deciding.verdict_of`

    @property
    def limit(self) -> float:
        """The p-value below which a check of counts fails."""
        return MISFIT / max(sum("deviance" not in name for name in self.p_values), 1)

    @property
    def failed(self) -> list[str]:
        """The names of the checks that reject the model."""
        return [
            name
            for name, value in self.p_values.items()
            if (min(value, 1 - value) < MISFIT if "deviance" in name else value < self.limit)
        ]

    @property
    def listed(self) -> str:
        """Each p-value with its check's name, for a sentence."""
        return say.checks.p_values(self.p_values, self.replicates)

    @property
    def headline(self) -> str:
        """What follows a model's name: 'fails the check of gaps'."""
        return say.checks.fails(self.failed)

    @property
    def advice(self) -> str:
        """What the failures suggest. The deviance says least, so it speaks only if it is alone."""
        failed = [check for check in CHECKS.values() if check.name in self.failed]
        by_remedy: dict[str, dict[str, None]] = {}
        for check in [check for check in failed if check.name != "deviance"] or failed:
            # Remedies that begin with all of its own are said once, for both.
            own = check.options
            fullest = max(
                (other for other in failed if own and other.options[: len(own)] == own),
                key=lambda other: len(other.options),
                default=check,
            )
            by_remedy.setdefault(fullest.remedy(self.tried), {})[check.meaning()] = None
        return " ".join(
            say.checks.advice(list(meanings), remedy, is_first=place == 0)
            for place, (remedy, meanings) in enumerate(by_remedy.items())
        )


def meanings_grid(checks: Mapping[str, Any], without: Collection[str] = ()) -> Grid:
    """What a failure of each of a fit's checks would mean, and the remedies but those `without`."""

    def remedy(check: Check) -> str:
        allowed = [IN_WORDS[option] for option in check.options if option not in without]
        return sentence("; ".join(allowed)) or without_settings(check.remedy(check.options))

    rows = [
        [sentence(check.name), sentence(check.meaning()), remedy(check)]
        for key, check in CHECKS.items()
        if key in checks and key != DEVIANCE
    ]
    header = ["Check", "A failure suggests", "A model could allow for"]
    return Grid("meanings", say.checks.meanings_table(), header, rows, 9)
