"""What a study's data can inform. The declarations of the options refer to these rules."""

from itertools import pairwise
from typing import TYPE_CHECKING, Literal, NamedTuple

from pakake.config._declarations.terms import Factor, is_random, names, terms_of, with_terms
from pakake.study import Study

if TYPE_CHECKING:
    from pakake.config.models import Model

ByRate = dict[str, str | None]  # formulas
FEWEST_SEASONS_FOR_MEMORY = 4
FEWEST_DEATHS_FOR_EMIGRATION = 50
YEARS_INTO_LAST_CLASS = 3
_FEWEST_REPEATED_SURVEYS = 4  # seasons with effort, after the first
_FEWEST_WITNESSES = 50  # resighted animals with a second mark and counted tags


class Asked(NamedTuple):
    """A model as it is configured, and the study that it is to be fitted to."""

    model: "Model"
    study: Study
    breeding: bool  # whether any record is of a breeder

    @property
    def moves(self) -> bool:
        """Whether animals are followed among sites."""
        return self.model.movement and bool(self.study.sites)

    @property
    def counts_days(self) -> bool:
        """Whether any season has more than one occasion."""
        study = self.study
        return max(map(max, study.site_effort[1:]) if self.moves else study.effort[1:]) > 1

    def sighting_cells(self) -> str:
        """Without ages, sighting cannot go by age."""
        by_age = self.model.resighting == "season_age"
        return "season" if by_age and not self.study.has_ages else self.model.resighting

    def misses_pups(self) -> bool:
        """`auto` needs direct evidence, which only days seen or a covariate can give."""
        if self.model.missed_pups == "auto":
            return self.breeding and (self.counts_days or bool(self.model.effects.pup_recorded))
        return self.breeding and self.model.missed_pups

    def sees_recruitment(self) -> bool:
        """Whether females are followed from before the first breeding age to after it."""
        study = self.study
        youngest, oldest = study.female_ages or (study.youngest_followed, study.oldest_followed)
        return self.breeding and study.has_ages and youngest < self.model.age_classes[0] < oldest

    def is_repeated(self) -> bool:
        """Whether enough seasons were searched to show patterns in one animal's records."""
        return sum(map(bool, self.study.effort[1:])) >= _FEWEST_REPEATED_SURVEYS

    def rates_with_classes(self) -> tuple[str, ...]:
        """Classes show only in repeated records of an animal: over seasons, or over days."""
        repeated = self.is_repeated()
        shown = {"sighting": repeated or self.counts_days, "breeding": repeated and self.breeding}
        return tuple(rate for rate in self.model.hidden_classes if shown.get(rate, repeated))

    def follows_pups(self) -> bool:
        """Whether pups are followed, and so are older animals that would share their rate."""
        older = range(1, self.model.first_breeding_age or self.study.oldest_age + 1)
        at_risk = set(self.study.ages_at_risk)
        return self.study.has_ages and 0 in at_risk and bool(at_risk.intersection(older))

    def with_pups(self, formulas: ByRate) -> ByRate:
        """Survival's, with a term for pups unless it sets them apart already."""
        if any(map(self._sets_pups_apart, terms_of(formulas["survival"]))):
            return {}
        return {"survival": with_terms(formulas["survival"], "pup")}

    def _sets_pups_apart(self, term: tuple[Factor, ...]) -> bool:
        """Whether it gives pups a level of their own, or one in each of some groups."""
        if is_random(term):
            return False
        numeric = [factor for factor in term if not self._has_levels(factor)]
        return len(numeric) == 1 and numeric[0].variable in ("pup", "newlymarked")

    def _has_levels(self, factor: Factor) -> bool:
        grouping = [one.name for one in self.study.covariates if one.span is None]
        grouping += ["sex", "site", "current_site"]
        return factor.function == "C" or factor.variable in (Factor(n).variable for n in grouping)

    def with_sighting_by_site(self, formulas: ByRate) -> ByRate:
        """Were sighting the same everywhere in the model, its differences would pass for moves."""
        if names(formulas["sighting"], "current_site"):
            return {}
        return {"sighting": with_terms(formulas["sighting"], "current_site")}


def is_seldom_searched(study: Study) -> bool:
    """Whether most intervals start or end in a season without effort. Too few then show how much
    single years vary, and their year effects would wander without limit."""
    searched = [True, *map(bool, study.effort[1:])]
    return 2 * sum(map(all, pairwise(searched))) < len(searched) - 1


def prime_age(model: "Model", study: Study) -> int:
    """The age whose rates stand for the youngest class of adults."""
    first, *later = model.age_classes
    age = (first + later[0] - 1) // 2 if later else first + YEARS_INTO_LAST_CLASS
    return min(age, study.oldest_followed)


def other_marks_tell(study: Study) -> bool:
    """Whether enough animals have a second mark, or too few lack one for it to matter.

    An animal that loses every tag and has no other mark looks just like a dead one. Only brands and
    chips tell the two apart. Without them, double tags give a rate of loss if tags go singly.
    """
    return study.witnesses_of_tag_loss >= min(_FEWEST_WITNESSES, study.known_by_tags_alone)


def can_estimate_tag_loss(study: Study) -> bool:
    """It takes tag counts, and either two tags or another mark."""
    return study.has_tag_counts and (study.has_double_tags or other_marks_tell(study))


def tag_loss_for(model: "Model", study: Study) -> bool | Literal["independent"]:
    """As fitted to this study. True is a free rate for each change in the number of tags."""
    if model.tag_loss == "free":
        return study.has_tag_counts
    if not (model.tag_loss and can_estimate_tag_loss(study)):
        return False
    return True if model.tag_loss is True and other_marks_tell(study) else "independent"
