"""Which parameters make up each rate, in each context and state."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.movement import destinations
from pakake.tag_resight._parameters.tag_loss import if_independent
from pakake.tag_resight._parameters.vector import Vector
from pakake.tag_resight._process import biology
from pakake.tag_resight._process.language import CERTAIN, NEVER, Chance, Enumeration, StepRunner
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import NONE, Design
from pakake.tag_resight.encounters import TAG

Term = tuple[tuple[int, float], ...]  # a weighted sum: places in the `Vector`, with their weights
Terms = tuple[Term, ...]
Rows = tuple[int, ...]  # of a formula's design matrix, by `RateEquations.state_number`
Fixed = float | None  # None where the rate is estimated


class Predictor(NamedTuple):
    """A probability: the inverse link of the sum of some terms, and perhaps of b log(days seen)."""

    terms: tuple[Term, ...]
    link: str = "logit"  # or cloglog, whose inverse is 1 - exp(-exp(x))
    per_log_day: int | None = None  # the place of b
    power: float = 1  # to which that probability is raised
    each_day: bool = False  # whether it is raised to the number of days seen as well


class RateEquations:
    """Each public method is a rate that a step can name. `age` is at the start of the interval, and
    `season` counts its end from 0. Both are those of the release, for the rates that apply then."""

    def __init__(self, design: Design, vector: Vector, predictors: Enumeration[Predictor]) -> None:
        self._design, self._model = design, design.variant.model
        self._vector, self._predictors = vector, predictors
        self._year_of_interval = layout.year_of_interval(design)
        self._searches = ((1.0,) * len(design.seasons) + design.further_searches)[
            -len(design.seasons) :
        ]
        self._first_breeding_level = layout.first_breeding_levels(design)[0]

    def survival(
        self, season: int, age: int, bred: int, survival_shifts: Terms, fixed_survival: Fixed
    ) -> Chance:
        """logit S = age term + year effect + shifts. Over t years she survives with chance S^t."""
        years = self._design.intervals[season - 1] if self._design.intervals else 1
        return self._regression(
            "survival", season, age, bred, survival_shifts, fixed_survival, years
        )

    def breeding(
        self, season: int, age: int, bred: int, breeding_shifts: Terms, female: bool,
        fixed_breeding: Fixed,
    ) -> Chance:  # fmt: skip
        """logit B = age term + year effect + shifts. `bred` is her state before."""
        if not female:
            return NEVER
        return self._regression("breeding", season, age, bred, breeding_shifts, fixed_breeding)

    def first_breeding(
        self, season: int, age: int, breeding_shifts: Terms, fixed_breeding: Fixed
    ) -> Chance:
        """logit = a level for her age + the non-breeders' year effect + breeding's shifts."""
        level = self._first_breeding_level[age]
        if level == NONE:
            return NEVER
        if fixed_breeding is not None:
            return Chance(scale=fixed_breeding)
        varies = age >= self._model.first_breeding_age and (1, 0) in self._design.year_groups
        year = self._year_effect(1, 0, season) if varies else ()
        return self._chance(self._one("first_breeding_level", level), year, *breeding_shifts)

    def recovery(self, mark: int, tags: int, recovery_rows: Rows, state_number: int) -> Chance:
        """Seber's r: that a death is found, and the animal known by a mark that she still had."""
        if self._design.seen_by[mark, tags] == NONE:
            return NEVER
        if (fixed := self._fixed("recovery", recovery_rows[state_number])) is not None:
            return Chance(scale=fixed)
        effects = self._effects("recovery", recovery_rows[state_number])
        return self._chance(self._one("recovery_level"), effects)

    def loses_lone_tag(self, tag_loss_effects: Term, fixed_tag_loss: Fixed) -> Chance:
        return self._tag_loss("loses_lone_tag", tag_loss_effects, fixed_tag_loss)

    def loses_both(self, tag_loss_effects: Term, fixed_tag_loss: Fixed) -> Chance:
        return self._tag_loss("loses_both", tag_loss_effects, fixed_tag_loss)

    def loses_one(self, tag_loss_effects: Term, fixed_tag_loss: Fixed) -> Chance:
        """Of two tags, given that she does not lose both."""
        return self._tag_loss("loses_one", tag_loss_effects, fixed_tag_loss)

    def movement(self, site: int) -> list[Chance]:
        """To each site."""
        *order, last = destinations(site, self._design)
        chances = {last: CERTAIN}
        for turn, other in enumerate(order):
            goes = self._chance(self._one(f"movement_{turn}", site))
            chances[other], chances[last] = chances[last] * goes, chances[last] * ~goes
        return [chances[other] for other in sorted(chances)]

    def effort(self, season: int, site: int, searched: bool) -> int:
        """The days on which she could be seen."""
        return int(layout.effort_at(self._design, season, site)) if searched else 0

    def n_sites(self) -> int:
        return len(self._design.sites)

    def availability(
        self, age: int, bred: int, bred_before: int, there_last_season: int,
        availability_rows: Rows, state_number: int,
    ) -> Chance:  # fmt: skip
        """logit psi = a level for her age class and state + effects + or - half of gamma."""
        if (fixed := self._fixed("availability", availability_rows[state_number])) is not None:
            return Chance(scale=fixed)
        deciding = bred_before if self._model.conventions == "appendix" else bred
        level = self._design.availability_index[self._a_season_older(age), deciding]
        return self._chance(
            self._one("availability", level),
            self._effects("availability", availability_rows[state_number]),
            self._memory_contrast("presence", age, there_last_season),
        )

    def sighting(
        self, season: int, age: int, mark: int, sighting_shifts: Terms, bred: int, tags: int,
        there_last_season: int, fixed_sighting: Fixed,
    ) -> Chance:  # fmt: skip
        """Daily: logit p = her cell's own + log delta with two tags + shifts + any memory."""
        cell = self._cells[season, self._a_season_older(age), bred, mark, tags]
        if cell == NONE:
            return NEVER
        if fixed_sighting is not None:
            return Chance(scale=fixed_sighting)
        two_tags, free = divmod(cell, len(self._vector.places["sighting"]))
        terms = (
            self._one("sighting", free),
            self._one("two_tag_log_odds_ratio") if two_tags else (),
            *sighting_shifts,
            self._memory_contrast("sighting", age, there_last_season),
        )
        if (searches := self._searches[season]) == 1:
            return self._chance(*terms)
        against = (tuple((place, -weight) for place, weight in term) for term in terms)
        return ~self._chance(*against, power=searches)  # she is not missed in all of them

    def pup_recorded(self, recording_row: int) -> Chance:
        """1 - exp(-r k^b) after k days seen, with any effects added to log r."""
        if not self._model.missed_pups:
            return CERTAIN
        terms = self._one("log_recording_rate"), self._effects("pup_recorded", recording_row)
        return self._chance(*terms, link="cloglog", per_log_day="days_exponent")

    def false_pup(self) -> Chance:
        """1 - (1 - f)^k after k days seen."""
        if not self._model.false_pups:
            return NEVER
        return self._at_least_once("false_pup_in_a_day", each_day=True)

    def is_adult_female(self, age: int, female: bool) -> bool:
        """In the season that ends the interval."""
        return female and self._design.is_adult(age + 1)

    def taken_for_any(self, sightings_per_mark: float) -> Chance:
        """That a sighting of another is put down to her, if a misread can go to any animal."""
        return self._at_least_once("share_misread", sightings_per_mark)

    def taken_for_similar(self, sightings_per_similar_mark: float) -> Chance:
        """The same, if it goes to an animal that was marked in the same season."""
        return self._at_least_once("share_misread", sightings_per_similar_mark)

    def recorded_breeder(self, age: int) -> Chance:
        """That one released with a pup has one."""
        in_doubt = self._design.is_adult(age) and "true_pup_at_release" in self._vector.places
        return self._chance(self._one("true_pup_at_release")) if in_doubt else CERTAIN

    def unrecorded_breeder(self, age: int, female: bool) -> Chance:
        """That one released without a pup has one: a logistic line in log days seen."""
        may = female and self._design.may_be_released_with_pup(age)
        if not (may and "release_weight" in self._vector.places):
            return NEVER
        return self._chance(self._one("release_weight"), per_log_day="release_weight_slope")

    def never_bred(self, age: int, female: bool) -> Chance:
        """That one released without a pup is a pre-breeder."""
        if age <= self._model.age_classes[0]:
            return CERTAIN if female else NEVER
        known = female and "pre_breeder_at_release" in self._vector.places
        return self._chance(self._one("pre_breeder_at_release")) if known else NEVER

    def in_first_class(self) -> Chance:
        return self._chance(self._one("class_share_logit"))

    def released_untagged(self, age: int, mark: int) -> Chance:
        """That she has no tags, if they were not counted at her release."""
        return NEVER if mark == TAG else self._of_release("none_at_release", age, mark)

    def released_with_one(self, age: int, mark: int) -> Chance:
        """That she has one, if she has any."""
        return self._of_release("one_at_release", age, mark)

    # What formulas and hidden classes add to the logit of each rate.

    def state_number(self, bred: int, pre_breeder: int, site: int) -> int:
        """Which of the rows of a formula is hers."""
        return self._design.effects.state_number(bred, pre_breeder, site)

    def survival_shifts(self, survival_rows: Rows, state_number: int, hidden_class: int) -> Terms:
        return self._shifts("survival", survival_rows[state_number], hidden_class)

    def breeding_shifts(self, breeding_rows: Rows, state_number: int, hidden_class: int) -> Terms:
        return self._shifts("breeding", breeding_rows[state_number], hidden_class)

    def sighting_shifts(self, sighting_rows: Rows, state_number: int, hidden_class: int) -> Terms:
        return self._shifts("sighting", sighting_rows[state_number], hidden_class)

    def tag_loss_effects(self, tag_loss_rows: Rows, state_number: int) -> Term:
        return self._effects("tag_loss", tag_loss_rows[state_number])

    # The value at which the user has fixed each rate.

    def fixed_survival(self, survival_rows: Rows, state_number: int) -> Fixed:
        return self._fixed("survival", survival_rows[state_number])

    def fixed_breeding(self, breeding_rows: Rows, state_number: int) -> Fixed:
        return self._fixed("breeding", breeding_rows[state_number])

    def fixed_sighting(self, sighting_rows: Rows, state_number: int) -> Fixed:
        return self._fixed("sighting", sighting_rows[state_number])

    def fixed_tag_loss(self, tag_loss_rows: Rows, state_number: int) -> Fixed:
        return self._fixed("tag_loss", tag_loss_rows[state_number])

    def _fixed(self, rate: str, row: int) -> Fixed:
        value = self._design.effects.fixed(rate)[row]
        return None if np.isnan(value) else float(value)

    def _at_least_once(self, name: str, trials: float = 1, each_day: bool = False) -> Chance:
        """1 - (1 - p)^trials, for the probability with this name."""
        if not trials:
            return NEVER
        against: Term = ((self._vector.places[name][0], -1.0),)
        return ~Chance.of(self._predictors(Predictor((against,), power=trials, each_day=each_day)))

    def _tag_loss(self, name: str, effects: Term, fixed: Fixed) -> Chance:
        if fixed is not None:
            return Chance(scale=if_independent(fixed)[name])
        return self._chance(self._one(name), effects)

    def _shifts(self, rate: str, row: int, hidden_class: int) -> Terms:
        differing = self._model.hidden_classes
        if rate not in differing:
            return (self._effects(rate, row),)
        place = hidden_class * len(differing) + differing.index(rate)
        return self._effects(rate, row), self._one("class_shift", place)

    def _of_release(self, name: str, age: int, mark: int) -> Chance:
        kind, kinds = (age == 0, mark == TAG), self._design.release_groups
        # The other kinds of release are never followed, so their tags do not matter.
        return self._chance(self._one(name, kinds.index(kind))) if kind in kinds else NEVER

    def _regression(
        self, rate: str, season: int, age: int, bred: int, shifts: Terms, fixed: Fixed,
        power: float = 1,
    ) -> Chance:  # fmt: skip
        design, key = self._design, (RATES.index(rate), age, bred)
        if not design.possible[key]:
            return NEVER
        if fixed is not None:
            return Chance(scale=fixed**power)
        year = self._year_effect(key[0], bred, season) if design.varies_by_year[key] else ()
        age_term = _term(self._vector.places["age_term"], design.age_design[key])
        return self._chance(age_term, year, *shifts, power=power)

    def _year_effect(self, rate: int, bred: int, season: int) -> Term:
        first = self._design.year_groups.index((rate, bred)) * (self._year_of_interval[-1] + 1)
        return self._one("year_effect", first + self._year_of_interval[season - 1])

    def _effects(self, rate: str, row: int) -> Term:
        if not row:
            return ()
        return _term(self._vector.places_of_effects[rate], self._design.effects.rows(rate)[row])

    def _memory_contrast(self, acts_on: str, age: int, there_last_season: int) -> Term:
        """In logits: +gamma/2 if she was there last season, -gamma/2 if not, 0 at age 1."""
        if self._design.memory != acts_on or (self._design.variant.ages and age == 0):
            return ()
        return ((self._vector.places["presence_memory"][0], there_last_season - 0.5),)

    def _a_season_older(self, age: int) -> int:
        return min(age + self._design.variant.ages, self._design.n_ages - 1)

    @cached_property
    def _cells(self) -> np.ndarray:
        """Like `Design.sighting_index`, but also for the ages that only a replicate can reach."""
        index = self._design.sighting_index
        by_age = self._model.resighting == "season_age"
        adult = (np.arange(index.shape[1]) >= self._model.age_classes[0]) * by_age
        shared = [index[:, adult == group].max(axis=1, initial=NONE) for group in (0, 1)]
        return np.stack(shared, axis=1)[:, 1 * adult]

    def _one(self, name: str, label: Any = 0) -> Term:
        return ((self._vector.places[name][label], 1.0),)

    def _chance(
        self, *terms: Term, link: str = "logit", per_log_day: str = "", power: float = 1
    ) -> Chance:
        slope = self._vector.places.get(per_log_day, [None])[0]
        predictor = Predictor(tuple(filter(None, terms)), link, slope, power)
        return Chance.of(self._predictors(predictor))

    def __call__(self, name: str) -> Callable[..., Any] | None:
        """What a step's argument stands for. None if it is a factor or a fact of the context."""
        if name == "tags_matter":
            return biology.tags_matter
        single = any(p.name == name and not p.dimension for p in self._vector.plain.probabilities)
        return getattr(self, name, (lambda: self._chance(self._one(name))) if single else None)


class CompiledProcess(StepRunner):
    """Runs the steps of one design's process."""

    def __init__(self, design: Design) -> None:
        self.design, self.process, self.vector = design, biology.process(design), Vector(design)
        self.number_of = predictors = Enumeration[Predictor]()
        self.predictors = predictors.items  # of the probabilities met so far, by number
        super().__init__(
            self.process.newborn, cache(RateEquations(design, self.vector, predictors))
        )


def _term(places: Sequence[int], weights: np.ndarray) -> Term:
    return tuple((place, w) for place, w in zip(places, weights.tolist(), strict=False) if w)
