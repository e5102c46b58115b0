"""Marked animals with known rates, one at a time. It shares no code with pakake's own simulator."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.first_page.misreading import with_misreads
from benchmarks.first_page.truth import (
    FIRST_BREEDING_AGE,
    MAX_AGE,
    NEVER_BRED,
    Group,
    true_answers,
)

_FIRST_SEASON, _MOST_COHORTS, _RECENT_INTERVALS = 2000, 10, 5


@dataclass(frozen=True)
class Kind:
    """A population, how it is watched, and how the user sets up her analysis."""

    occasions: int = 6
    groups: tuple[Group, ...] = (Group(),)  # those without a label are hidden classes
    # The chance that an animal who is present is seen in a season: juvenile, non-breeder, breeder.
    seen: tuple[float, float, float] = (0.8, 0.8, 0.8)
    present: tuple[float, float] = (1, 1)  # after a season away, and after one present
    pup_recorded: float = 1  # on each day that a mother is seen
    false_pup: float = 0  # on each day that an adult with no pup is seen
    misread: float = 0  # the share of days' sightings that are put down to another marked animal
    by_one_digit: bool = False  # if so, to one whose number differs in one digit
    away_when_young: tuple[float, ...] = ()  # the chance of being away, at each age from 1
    seen_when_young: tuple[float, ...] = ()  # what multiplies `seen`, at each age from 1
    epidemics: tuple[int, ...] = ()  # the cohorts, from 0, in which more pups die
    epidemic: float = 0  # what it takes from the logit of their survival
    branded: float = 1  # the share; the others have only their tags
    tag_loss: float | None = None  # for each of two tags, in a year; None: there are no tags
    new_tag_loss: float | None = None  # the same in its first year; None: no different
    pup_counts: float | None = None  # what immigration adds to their yearly factor; None: no counts
    model: dict[str, Any] = field(default_factory=dict)  # what she adds to the paper's model
    fault: bool = False  # whether her model is wrong, so that the page should say so
    relaxes: tuple[str, ...] = ()  # the assumptions that the true model does without
    animals: int = 1400
    n_seasons: int = 14
    searched_every: int = 1  # seasons
    adults_of_unknown_age: bool = False  # if so, they are marked as such, and never seen to breed
    # What each interval adds to the logits of survival and of breeding; empty if they are constant.
    shifts: tuple[tuple[float, float], ...] = ()
    year_sd: float = 0  # of further shifts in both, which `drawn` makes by chance
    change: str | None = None  # whether the shifts last, and are `improving` or `worsening`

    @property
    def seasons(self) -> range:
        return range(_FIRST_SEASON, _FIRST_SEASON + self.n_seasons)

    def drawn(self, seed: int) -> "Kind":
        """With the good and bad years of one study."""
        if not self.year_sd:
            return self
        years = np.random.default_rng([seed, 1]).normal(0, self.year_sd, (self.n_seasons - 1, 2))
        shifts = years + (np.array(self.shifts) if self.shifts else 0)
        return replace(self, shifts=tuple(map(tuple, shifts.tolist())), year_sd=0)

    def truth(self) -> dict[str, float]:
        """For the whole study. Rates that vary are averaged over its intervals, and their recent
        growth rate is the geometric mean of the last five."""
        if not (self.shifts or self.epidemics):
            return self._truth_in_a_year(0)
        years = self.truth_by_season()
        recent = np.exp(np.log(years["growth_rate"].iloc[-_RECENT_INTERVALS:]).mean())
        return years.mean().to_dict() | {"recent_growth_rate": recent}

    def truth_by_season(self) -> pd.DataFrame:
        """A row for the season that starts each interval."""
        years = map(self._truth_in_a_year, range(self.n_seasons - 1))
        return pd.DataFrame(years, self.seasons[:-1])

    def in_year(self, group: Group, interval: int) -> Group:
        """The group's rates in this interval, counted from 0."""
        group = group.shifted(*self.shifts[interval]) if self.shifts else group
        return group.with_epidemic(self.epidemic) if interval in self.epidemics else group

    def _truth_in_a_year(self, interval: int) -> dict[str, float]:
        """The mean over its females."""
        groups = [self.in_year(group, interval) for group in self.groups]
        if not any(group.label for group in groups):
            return true_answers(groups)
        females = [group for group in groups if not group.is_male]
        rates = pd.DataFrame([group.truth() for group in females])
        means = np.average(rates, axis=0, weights=[group.share for group in females])
        return dict(zip(rates, means.tolist(), strict=True))


def simulate(kind: Kind, seed: int, folder: Path) -> dict[str, Any]:
    """Write a study's tables, and return the settings that analyse it."""
    rng, rows, shares = np.random.default_rng(seed), [], [group.share for group in kind.groups]
    kind, seasons = kind.drawn(seed), kind.seasons
    cohorts = seasons[: min(_MOST_COHORTS, len(seasons) - 1)]
    for number in range(kind.animals):
        group = kind.groups[rng.choice(len(shares), p=shares)]
        born, mark = (
            cohorts[number % len(cohorts)],
            "brand" if rng.random() < kind.branded else "tag",
        )
        animal = {"animal_id": f"a{number}", "birth_season": born, "mark": mark, "sex": "F"}
        if kind.adults_of_unknown_age:
            animal["birth_season"] = None
        rows += [animal | group.label | row for row in _life(kind, group, born, mark, rng)]
    if kind.misread:
        rows = with_misreads(rows, kind.misread, kind.by_one_digit, kind.occasions, rng)
    days = [kind.occasions * _is_searched(kind, season) for season in seasons]
    histories = pd.DataFrame(rows).dropna(axis=1, how="all")
    tables = {
        "histories": histories.drop(columns="misread", errors="ignore"),
        "effort": pd.DataFrame({"season": seasons, "days": days}),
    }
    if kind.pup_counts is not None:
        trend = (kind.truth()["growth_rate"] + kind.pup_counts) ** np.arange(len(seasons))
        pups = 3000 * trend * rng.lognormal(0, 0.05, len(seasons))
        tables["pup_production"] = pd.DataFrame({"season": seasons, "pups": pups.round()})
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    if "misread" in histories:
        misread = histories.dropna(subset="misread")[["animal_id", "season"]]
        misread.to_csv(folder / "truly_misread.csv", index=False)
    return {
        "data": {name: f"{name}.csv" for name in tables} | {"simulated": True},
        "study": {"max_age": MAX_AGE},
        "breeder_definitions": {"strict": [3]},
        "models": {"mine": {"zero_inflation": True} | kind.model} if kind.model else {},
        "reports": {"main": {"models": ["mine" if kind.model else "classes_zi"]}},
    }


def _is_searched(kind: Kind, season: int) -> bool:
    return (kind.seasons[-1] - season) % kind.searched_every == 0


def _life(
    kind: Kind, group: Group, born: int, mark: str, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """A row for her release, and for each season in which she is seen."""
    state = NEVER_BRED
    bred, present, tags = 0, 1, None if kind.tag_loss is None else 2
    yield {"season": born, "status": 1, "days_seen": 1, "tags": tags}
    for age, season in enumerate(range(born + 1, kind.seasons.stop)):
        rates = kind.in_year(group, season - 1 - _FIRST_SEASON)
        if kind.adults_of_unknown_age:
            age = FIRST_BREEDING_AGE
        if rng.random() > rates.survival(age, bred):
            return
        bred = int(rng.random() < rates.breeds_next(age, state))
        state = state if state == NEVER_BRED and not bred else bred
        if tags and kind.tag_loss:
            loss = kind.new_tag_loss if kind.new_tag_loss and age == 0 else kind.tag_loss
            tags = int(rng.binomial(tags, 1 - loss))
        # pakake's model gives a yearling the chance midway, on the logit scale.
        odds = np.array(kind.present) / (1 + 1e-12 - np.array(kind.present))
        own = np.sqrt(odds.prod()) if age == 0 else odds[present]
        present = int(rng.random() < own / (1 + own))
        if age < len(kind.away_when_young):
            present *= rng.random() > kind.away_when_young[age]
        seen = group.seen or kind.seen[(age + 1 >= FIRST_BREEDING_AGE) + bred]
        seen *= kind.seen_when_young[age] if age < len(kind.seen_when_young) else 1
        days = present * rng.binomial(kind.occasions, 1 - (1 - seen) ** (1 / kind.occasions))
        if days and (tags or mark == "brand") and _is_searched(kind, season):
            recorded = bred and rng.binomial(days, kind.pup_recorded)
            if kind.false_pup and not bred and age + 1 >= FIRST_BREEDING_AGE:
                recorded = rng.binomial(days, kind.false_pup)
            yield {
                "season": season,
                "status": 3 if recorded else 1,
                "days_seen": days,
                "tags": tags,
            }
