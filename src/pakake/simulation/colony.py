"""Follow simulated cohorts through their lives, and record what a field team would see.

Each cohort and season has its own random stream, so adding seasons leaves earlier ones unchanged.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from pakake.config.schema import Example
from pakake.simulation import _population, _sites, truth
from pakake.simulation.truth import Season

SITE = _sites.SITES[0]
_MEAN_MASS, _MASS_SD = 12, 1.5  # kg at tagging
_PLAIN = Example(seed=0, last_season=2000, model="classes_zi", scale=1)
_PROBABLE_PUP_CHANCE = 0.06  # status 15, for a non-breeding adult
_UNCOUNTED_CHANCE = 0.03  # that no one counts her tags all season
_RECOVERY_CHANCE = 0.01
_HARD_TO_SEE_LOG_ODDS = -np.log(8)
_USUAL_TAG_AGE = 3  # at which ageing tags are lost at the plain rates


@dataclass
class Colony:
    """The records of a simulated colony, in parts, and the true numbers behind them."""

    taggings: list[pd.DataFrame] = field(default_factory=list)
    sightings: list[pd.DataFrame] = field(default_factory=list)
    alive: list[dict[str, object]] = field(default_factory=list)
    pups_born: dict[int, int] = field(default_factory=dict)
    births: list[pd.DataFrame] = field(default_factory=list)


def simulate_colony(
    seasons: dict[int, Season],
    seed: int,
    scale: float,
    options: Example = _PLAIN,
    female_pups: dict[int, int] | None = None,
) -> Colony:
    """Simulate every cohort through these seasons, at `scale` times the published sizes.

    `options` add what the true model lacks, such as missed pups or sites. `female_pups` are those
    born in each season; without them, a fixed share of each cohort is tagged.
    """
    colony = Colony()
    for year in seasons:
        sizes = [round(scale * size) for size in truth.cohort(year)]
        if female_pups and year > truth.LAST_COHORT:  # too few may be left to tag as many
            room = min(1, truth.TAGGED_SHARE * female_pups[year] / max(sum(sizes), 1))
            sizes = [round(room * size) for size in sizes]
        if sum(sizes):
            cohort = _Cohort(colony, year, sizes, seed, options)
            cohort.live(seasons, female_pups[year] if female_pups else 0)
    return colony


class _Cohort:
    def __init__(
        self, colony: Colony, year: int, sizes: list[int], seed: int, options: Example
    ) -> None:
        self.colony, self.year, self.seed, self.options = colony, year, seed, options
        females = sum(sizes)
        untagged = round(females * (1 / truth.TAGGED_SHARE - 1))
        groups = [*sizes, round(options.males * females), untagged]
        group = np.arange(len(groups)).repeat(groups)
        self.chip, self.brand, self.male = group == 1, group == 2, group == 4
        self.marked = group != 5
        rng = np.random.default_rng([seed, year, year])
        self.alive = (group != 3) & (self.marked | (rng.random(len(group)) > sizes[3] / females))
        self.bred = np.zeros(len(group), dtype=int)
        self.tags = 2 * self.marked
        self.ids = np.array([f"{year % 100:02d}{number + 1:03d}" for number in range(len(group))])
        self.present = np.ones(len(group), dtype=bool)
        weighing = np.random.default_rng([seed, year, year, 1])
        self.mass = weighing.normal(_MEAN_MASS, _MASS_SD, len(group)).round(2)
        hidden, placed = np.random.default_rng([seed, year, year, 4]).random((2, len(group)))
        self.hard_to_see = hidden < options.hard_to_see
        self.site = (placed * options.sites).astype(int)
        self.has_bred, self.emigrated = np.zeros((2, len(group)), dtype=bool)
        self.tagged = np.full(len(group), year)
        colony.births.append(pd.DataFrame({"animal_id": self.ids, "mass": self.mass})[self.marked])
        self.followed, self.dead_share = females + untagged, sizes[3] / females
        self.tagging_day = np.datetime64(f"{year}-01-15")
        self._tag(np.flatnonzero(self.marked), self.tagging_day)
        self._find_dead(np.flatnonzero(group == 3), self.tagging_day + 20)

    def live(self, seasons: dict[int, Season], female_pups: int) -> None:
        """Pups beyond those that are followed one by one are untagged, and followed in bulk."""
        more = max(female_pups - self.followed, 0)
        self.colony.pups_born[self.year] = 2 * (self.followed + more)
        rng = np.random.default_rng([self.seed, self.year, self.year, 3])
        living_pups = rng.binomial(more, 1 - self.dead_share)
        others = _population.survivors(living_pups, self.year, seasons, rng)
        for year in range(self.year, max(seasons) + 1):
            if year > self.year:
                rng = np.random.default_rng([self.seed, self.year, year])
                self._advance(seasons[year - 1], rng)
                if len(seasons[year].field_days):
                    self._observe(seasons[year], rng)
                else:
                    self._come_ashore(seasons[year], rng)
            female = self.alive & ~self.male
            counts = {
                "tagged_alive": int((female & self.marked).sum()),
                "females_alive": int(female.sum()) + others[year],
            }
            for quantity, value in counts.items():
                keys = {"quantity": quantity, "season": year, "cohort": self.year}
                self.colony.alive.append(keys | {"value": value})

    def _advance(self, season: Season, rng: np.random.Generator) -> None:
        age = season.year - self.year
        survives, breeds, loses, recovers = rng.random((4, len(self.ids)))
        effects = self.options.effects
        shift = effects.male * self.male + effects.mass * (self.mass - _MEAN_MASS) * (age == 0)
        died = self.alive & (survives >= _shifted(season.survival(age)[self.bred], shift))
        self.alive &= ~died
        if self.options.recovery is None:
            recovered = died & self.marked & (recovers < _RECOVERY_CHANCE)
        else:
            recovered = died & self._identifiable & (recovers < self.options.recovery)
        if season.year >= truth.FIRST_SURVEY:
            self._find_dead(np.flatnonzero(recovered), np.datetime64(f"{season.year}-10-20"))
        first_time = _population.recruitment(season, age)
        breeding = np.where(self.has_bred, season.breeding(age)[self.bred], first_time)
        self.bred = 1 * ((breeds < breeding) & ~self.male)
        self.has_bred |= self.bred == 1
        self.tags = (loses[:, None] > self._chances_of_fewer_tags(season.year)).sum(axis=1)
        travel = np.random.default_rng([self.seed, self.year, season.year, 5])
        leaves, moves = travel.random((2, len(self.ids)))
        self.emigrated |= leaves < self.options.emigration
        onward = _sites.movement(self.options.sites).cumsum(axis=1)[self.site, :-1]
        self.site = (moves[:, None] > onward).sum(axis=1)

    @property
    def _identifiable(self) -> np.ndarray:
        return self.brand | self.chip | (self.tags > 0)

    def _chances_of_fewer_tags(self, year: int) -> np.ndarray:
        """By animal: that she has none a season later, and that she has at most one."""
        shift = self.options.tag_ageing * (year - self.tagged - _USUAL_TAG_AGE)
        none, one = truth.TAG_CHANGE[self.tags, :2].T
        one_if_any = np.divide(one, 1 - none, out=np.ones_like(one), where=self.tags == 2)
        none, one_if_any = _shifted(none, shift), _shifted(one_if_any, shift)
        return np.column_stack([none, none + (1 - none) * one_if_any])

    def _come_ashore(self, season: Season, rng: np.random.Generator) -> None:
        age = season.year - self.year
        shift = self.options.presence_memory * (self.present - 0.5) * (age > 1)
        chance = _shifted(season.availability[truth.age_class(age), self.bred], shift)
        self.present = rng.random(len(self.ids)) < chance

    def _observe(self, season: Season, rng: np.random.Generator) -> None:
        age, size = season.year - self.year, len(self.ids)
        adult = age >= truth.CLASS_BOUNDS[0]
        seen_by = np.select([self.brand, self.tags > 0], [2, 0], 1)
        bonus = truth.TWO_TAG_LOG_ODDS_RATIO * ((self.tags == 2) & ~self.brand)
        bonus += _HARD_TO_SEE_LOG_ODDS * self.hard_to_see + _sites.SIGHTING_LOG_ODDS[self.site]
        daily = expit(logit(season.sighting[seen_by, adult * (1 + self.bred)]) + bonus)
        self._come_ashore(season, rng)
        visible = np.flatnonzero(self.alive & self.present & self._identifiable & ~self.emigrated)
        seen = rng.random((len(visible), len(season.field_days))) < daily[visible, None]
        searched = _sites.searched(season, self.options.sites)[self.site[visible]]
        row, day = np.nonzero(seen & searched)
        animal, date = visible[row], season.field_days[day]
        first, last = np.diff(animal, prepend=-1) != 0, np.diff(animal, append=size) != 0

        counted = (rng.random(size) > _UNCOUNTED_CHANCE)[animal]
        counted &= first | (rng.random(len(animal)) < 0.7)
        tags = np.where(counted, self.tags[animal], np.nan)
        tags[~first & (tags == 2) & (rng.random(len(animal)) < 0.02)] = 1  # one flipper hidden
        nursing = (self.bred[animal] == 1) & (first | (rng.random(len(animal)) < 0.4))
        if self.options.pup_recorded:
            noticing = np.random.default_rng([self.seed, self.year, season.year, 2])
            noticed = noticing.random(len(animal)) < self.options.pup_recorded
            nursing = (self.bred[animal] == 1) & noticed
        probable = (adult & ~self.male & (rng.random(size) < _PROBABLE_PUP_CHANCE))[animal] & last
        needs_a_tag = last & adult & (self.tags[animal] == 1)
        retagged = needs_a_tag & (rng.random(len(animal)) < self.options.retagging)
        tags[retagged] = np.nan
        status = np.select([nursing, probable & (self.bred[animal] == 0)], ["3", "15"], "")
        columns = self._record(animal, date) | {"tags": tags}
        self.colony.sightings.append(pd.DataFrame(columns | {"status": status, "dead": ""}))
        self.tags[animal[retagged]], self.tagged[animal[retagged]] = 2, season.year
        self._tag(animal[retagged], date[retagged])

    def _record(self, animals: np.ndarray, date: np.ndarray | np.datetime64) -> dict[str, Any]:
        site = np.take(_sites.SITES, self.site[animals])
        return {"animal_id": self.ids[animals], "date": date, "site": site}

    def _tag(self, animals: np.ndarray, date: np.ndarray | np.datetime64) -> None:
        ids = self.ids[animals]
        columns = self._record(animals, date) | {
            "sex": np.where(self.male[animals], "M", "F"),
            "birth_season": self.year,
            "tags": 2,
        }
        columns["brand"] = np.where(self.brand[animals], np.char.add("B", ids), "")
        columns["chip"] = np.where(self.chip[animals], np.char.add("C", ids), "")
        self.colony.taggings.append(pd.DataFrame(columns))

    def _find_dead(self, animals: np.ndarray, date: np.datetime64) -> None:
        columns = self._record(animals, date) | {"tags": np.nan}
        self.colony.sightings.append(pd.DataFrame(columns | {"status": "", "dead": "yes"}))


def _shifted(chance: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    return expit(logit(chance) + log_odds) if log_odds.any() else chance
