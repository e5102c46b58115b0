"""Which checks reject a model, what each failure means, and what to do about it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pakake.report._common.grid import Grid
from pakake.report.wording import and_list, p_value, sentence

MISFIT = 0.05
DEVIANCE = "p_value"


class Check(NamedTuple):
    name: str
    meaning: str  # of a failure
    options: tuple[str, ...] = ()  # that may mend it
    otherwise: str = "No option addresses it."

    def remedy(self, tried: Collection[str] = ()) -> str:
        if left := [option for option in self.options if option not in tried]:
            return f"Try {', or '.join(left)}."
        return "The model has the option for that already." if self.options else self.otherwise


_BY_SEASON = "year_effects: true", "resighting: season_age"
_MEMORY, _COVARIATE = "presence_memory: true", "a covariate in effects.sighting"
_AGEING_TAGS = "newly_tagged + tag_age in effects.tag_loss"
_CLASSES = "hidden_classes: [sighting]"
TAG_RESIGHT = {
    "animals_seen_p_value": Check(
        "animals seen", "survival or sighting changes between seasons in another way", _BY_SEASON
    ),
    "breeders_seen_p_value": Check(
        "breeders seen",
        "breeding changes between seasons in another way",
        (*_BY_SEASON, "pre_breeders: true"),
    ),
    "days_seen_p_value": Check(
        "days seen",
        "some animals are seen far more often than others",
        ("zero_inflation: true", _CLASSES, _COVARIATE),
    ),
    "returns_p_value": Check(
        "returns",
        "being seen depends on having been seen last season, which biases survival",
        (_MEMORY, _CLASSES),
    ),
    "gaps_p_value": Check(
        "gaps",
        "absences last longer or shorter than chance gives, which biases survival",
        (_MEMORY, _CLASSES, _COVARIATE),
    ),
    "never_seen_p_value": Check(
        "animals never seen again",
        "newly marked animals die or leave at a rate of their own",
        ("pup or newly_marked in effects.survival",),
    ),
    "pups_by_days_p_value": Check(
        "pups by days seen",
        "a pup is missed when her mother is seldom seen, so breeding is underestimated",
        ("missed_pups: true",),
    ),
    "tags_by_age_p_value": Check(
        "tags by age",
        "tag loss changes as tags age, which biases survival by age",
        (_AGEING_TAGS,),
    ),
    "moves_p_value": Check(
        "moves",
        "where an animal goes depends on where she was before, as when each has a home site",
        otherwise="No option addresses it; treat the rates of movement as rough.",
    ),
    "deaths_p_value": Check(
        "deaths found",
        "deaths are found sooner or later after the last sighting than the model allows",
        ("emigration: true", "a formula in effects.recovery"),
    ),
}
_COUNTS = "the numbers of observations vary among females in another way"
CHECKS = {
    DEVIANCE: Check(
        "deviance",
        "the histories are more varied, or less, than the model allows",
        otherwise="The other checks may say how.",
    ),
    **TAG_RESIGHT,
    "resightings_p_value": Check(
        "the resighting counts", "sighting or breeding changes between seasons"
    ),
    "census_p_value": Check("the census", "pup counts vary more than the model's rates explain"),
    "tag_counts_p_value": Check(
        "the tag counts", "tags are not lost independently, or not at a steady rate"
    ),
    "total_by_cohort_p_value": Check("observations by cohort", _COUNTS),
    "total_by_season_p_value": Check("observations by season", _COUNTS),
    "breeder_by_cohort_p_value": Check("breeder observations by cohort", _COUNTS),
    "breeder_by_season_p_value": Check("breeder observations by season", _COUNTS),
    "seen_by_age_p_value": Check(
        "sightings by age", "sighting changes with age, or the prior for lifetime does not suit"
    ),
    "with_pup_by_age_p_value": Check("pups by age", "pupping changes with age after recruitment"),
}


def options_of(model: Mapping[str, Any]) -> list[str]:
    """A model's settings, as remedies name them."""
    loss = model.get("effects", {}).get("tag_loss") or ""
    tried = [f"{key}: {str(value).lower()}" for key, value in model.items()]
    tried += [_CLASSES] * ("sighting" in model.get("hidden_classes", ()))
    return tried + [_AGEING_TAGS] * ("tag_age" in loss and "newly_tagged" in loss)


def p_values_of(checks: Mapping[str, Any]) -> dict[str, float]:
    """By each check's name."""
    return {check.name: checks[key] for key, check in CHECKS.items() if key in checks}


def failed_checks(checks: Mapping[str, Any]) -> list[str]:
    return Verdict(p_values_of(checks)).failed


@dataclass(frozen=True)
class Verdict:
    """The checks of counts share a 5% chance of a false alarm. The deviance's p-value crowds so
    near the middle that it needs no such allowance, and it fails at either end."""

    p_values: Mapping[str, float]
    replicates: int = 500
    tried: Collection[str] = ()  # the model's own settings, as a remedy would name them

    @property
    def limit(self) -> float:
        return MISFIT / max(sum("deviance" not in name for name in self.p_values), 1)

    @property
    def failed(self) -> list[str]:
        return [
            name
            for name, value in self.p_values.items()
            if (min(value, 1 - value) < MISFIT if "deviance" in name else value < self.limit)
        ]

    @property
    def listed(self) -> str:
        return and_list(f"{p_value(v, self.replicates)} for {k}" for k, v in self.p_values.items())

    @property
    def headline(self) -> str:
        return f"fails the check{'s' * (len(self.failed) > 1)} of {and_list(self.failed)}"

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
            by_remedy.setdefault(fullest.remedy(self.tried), {})[check.meaning] = None
        return " ".join(
            f"That suggests that {and_list(meanings, 'or that')}. {remedy}".replace(
                "That suggests", "It also suggests", place > 0
            )
            for place, (remedy, meanings) in enumerate(by_remedy.items())
        )


def meanings_grid(checks: Mapping[str, Any]) -> Grid:
    rows = [
        [sentence(check.name), f"{sentence(check.meaning)}.", check.remedy()]
        for key, check in CHECKS.items()
        if key in checks and key != DEVIANCE
    ]
    header = ["Check", "A failure suggests", "Remedy"]
    return Grid("meanings", "What each check is for.", header, rows, 9)
