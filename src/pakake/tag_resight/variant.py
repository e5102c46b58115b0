"""A configured model, less the parts that a study's data cannot inform."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from pakake.config.models import Model
from pakake.study import Study

_FEWEST_SEASONS_FOR_MEMORY = 4
_FEWEST_SURVEYS_FOR_CLASSES = 4  # seasons with effort, after the first
_FEWEST_DEATHS_FOR_EMIGRATION = 50
_FEWEST_WITNESSES = 50  # resighted animals with a second mark and counted tags
_YEARS_INTO_LAST_CLASS = 3


@dataclass(frozen=True)
class Variant:
    model: Model
    breeding: bool  # whether there are two breeding states
    ages: bool
    growth_ages: int = 0  # how many ages the growth rate may use; 0 if there can be none
    shares_year_effects: bool = False  # among the intervals between one search and the next

    def same_model(self, other: "Variant") -> bool:
        aside = {"sampler", "exploratory", "extends_leading"}
        return self.model.model_dump(exclude=aside) == other.model.model_dump(exclude=aside)

    @property
    def label(self) -> str:
        """The model in a few words, such as 'age classes, zero-inflated'."""
        model = self.model
        ages = "all ages" if model.age.endswith("_all") else "adults"
        spline = f"{'linear' if model.spline_degree == 1 else 'quadratic'} spline, {ages}"
        terms = {"constant": "no age effect", "classes": "age classes"}
        terms |= {"linear": "linear in age", "quadratic": "quadratic in age"}
        options = {
            "zero-inflated": model.zero_inflation,
            "missed pups": model.missed_pups,
            "presence memory": model.presence_memory,
            **dict.fromkeys(model._further_states, True),
            "with effects": any(formula for _, formula in model.effects),
        }
        return ", ".join([terms.get(model.age, spline), *filter(options.get, options)])


def reduce_model(model: Model, study: Study, definition: str) -> Variant:
    """Settings that leave a choice to the data, such as `missed_pups: auto`, are settled too."""
    changes: dict[str, object] = {"tag_loss": _tag_loss_for(model, study), "pups_apart": False}
    moves = model.movement and bool(study.sites)
    counts_days = max(map(max, study.site_effort[1:]) if moves else study.effort[1:]) > 1
    if model.missed_pups == "auto":
        changes["missed_pups"] = counts_days or bool(model.effects.pup_recorded)
    if model.resighting == "constant":
        changes["pooled_sighting"] = False
    if not counts_days:
        changes["zero_inflation"] = False
    if not study.has_ages:
        changes["age"] = "constant"
        if model.resighting == "season_age":
            changes["resighting"] = "season"
    breeding = study.definitions[definition].breeders > 0
    if not breeding:
        changes["missed_pups"] = False
    if len(study.seasons) < _FEWEST_SEASONS_FOR_MEMORY:
        changes["presence_memory"] = False
    changes |= {
        "pre_breeders": model.pre_breeders and breeding and _sees_recruitment(model, study),
        "hidden_classes": _class_rates(model, study, breeding, counts_days),
        "recoveries": model.recoveries and study.recoveries > 0,
        "emigration": model.emigration and study.recoveries >= _FEWEST_DEATHS_FOR_EMIGRATION,
        "movement": moves,
    }
    formulas: dict[str, str | None] = {"survival": _survival_formula(model, study)}
    if moves and not re.search(r"(?i)current\W*_*site", model.effects.sighting or ""):
        # Were sighting taken to be the same everywhere, its differences would pass for movement.
        formulas["sighting"] = " + ".join(filter(None, [model.effects.sighting, "current_site"]))
    for rate, option in (("tag_loss", "tag_loss"), ("recovery", "recoveries")):
        formulas |= {} if changes[option] else {rate: None}
    if not breeding:
        formulas |= dict.fromkeys(["breeding", "pup_recorded"])
    changes["effects"] = model.effects.model_copy(update=formulas)
    grows = breeding and study.has_ages and not study.growth_obstacle(model.age_classes[0])
    growth_ages = (study.female_ages or (0, study.oldest_followed))[1] + 1 if grows else 0
    reduced = model.model_copy(update=changes)
    return Variant(reduced, breeding, study.has_ages, growth_ages, _is_seldom_searched(study))


def _is_seldom_searched(study: Study) -> bool:
    """Whether most intervals start or end in a season without effort. Too few then show how much
    single years vary, and their year effects would wander without limit."""
    searched = [True, *map(bool, study.effort[1:])]
    return 2 * sum(map(all, pairwise(searched))) < len(searched) - 1


def _prime_age(model: Model, study: Study) -> int:
    """The age whose rates stand for the youngest class of adults."""
    first, *later = model.age_classes
    age = (first + later[0] - 1) // 2 if later else first + _YEARS_INTO_LAST_CLASS
    return min(age, study.oldest_followed)


def _sees_recruitment(model: Model, study: Study) -> bool:
    """Whether females are followed from before the first breeding age to after it."""
    youngest, oldest = study.female_ages or (study.youngest_followed, study.oldest_followed)
    return study.has_ages and youngest < model.age_classes[0] < oldest


def _class_rates(model: Model, study: Study, breeding: bool, counts_days: bool) -> tuple[str, ...]:
    """Classes show only in repeated records of an animal: over seasons, or over days."""
    repeated = sum(map(bool, study.effort[1:])) >= _FEWEST_SURVEYS_FOR_CLASSES
    shown = {"sighting": repeated or counts_days, "breeding": repeated and breeding}
    return tuple(rate for rate in model.hidden_classes if shown.get(rate, repeated))


def _survival_formula(model: Model, study: Study) -> str | None:
    formula = model.effects.survival
    if not _sets_pups_apart(model, study):
        return None if (formula or "").strip() == "pup" else formula
    named = re.search(r"(?i)\b(pup|newly[_.]?marked)\b", formula or "")
    return " + ".join(filter(None, [formula, "pup"])) if model.pups_apart and not named else formula


def _sets_pups_apart(model: Model, study: Study) -> bool:
    """Whether pups are followed, and so are older animals that would otherwise share their rate."""
    shared = range(1, model.first_breeding_age or study.oldest_age + 1)
    at_risk = set(study.ages_at_risk)
    return study.has_ages and 0 in at_risk and bool(at_risk.intersection(shared))


def _other_marks_tell(study: Study) -> bool:
    """Whether enough animals have a second mark, or too few lack one for it to matter.

    An animal that loses every tag and has no other mark looks just like a dead one. Only brands and
    chips tell the two apart. Without them, double tags give a rate of loss if tags go singly.
    """
    return study.witnesses_of_tag_loss >= min(_FEWEST_WITNESSES, study.known_by_tags_alone)


def _can_estimate_tag_loss(study: Study) -> bool:
    return study.has_tag_counts and (study.has_double_tags or _other_marks_tell(study))


def _tag_loss_for(model: Model, study: Study) -> bool | Literal["independent"]:
    """As fitted to this study. True is a free rate for each change in the number of tags."""
    if model.tag_loss == "free":
        return study.has_tag_counts
    if not (model.tag_loss and _can_estimate_tag_loss(study)):
        return False
    return True if model.tag_loss is True and _other_marks_tell(study) else "independent"
