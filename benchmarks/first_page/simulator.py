"""Marked animals with known rates, one at a time. It shares no code with pakake's own simulator,
and its true growth rate is an eigenvalue, where pakake solves the Euler-Lotka equation."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

SEASONS, COHORTS = range(2000, 2014), range(2000, 2010)
FIRST_BREEDING_AGE, MAX_AGE, FEMALE_SHARE = 4, 30, 0.5


@dataclass(frozen=True)
class Group:
    """Animals with the same rates. Pairs are for last season's non-breeders and breeders."""

    share: float = 1
    label: dict[str, str] = field(default_factory=dict)  # such as {"site": "North"}
    pup_survival: float | None = None  # None: as juveniles
    juvenile_survival: float = 0.75
    adult_survival: tuple[float, float] = (0.87, 0.87)
    breeding: tuple[float, float] = (0.6, 0.6)

    @property
    def is_male(self) -> bool:
        return self.label.get("sex") == "M"

    def survival(self, age: int, bred: int) -> float:
        if age >= FIRST_BREEDING_AGE:
            return self.adult_survival[bred]
        return self.pup_survival if age == 0 and self.pup_survival else self.juvenile_survival

    def breeds_next(self, age: int, bred: int) -> float:
        return self.breeding[bred] if age >= FIRST_BREEDING_AGE - 1 and not self.is_male else 0

    def growth_rate(self) -> float:
        """Of females counted just after births, by age and breeding state."""
        matrix = np.zeros((MAX_AGE + 1, 2, MAX_AGE + 1, 2))
        for age, bred in np.ndindex(MAX_AGE, 2):
            survives, breeds = self.survival(age, bred), self.breeds_next(age, bred)
            matrix[age + 1, :, age, bred] = survives * (1 - breeds), survives * breeds
            matrix[0, 0, age, bred] = survives * breeds * FEMALE_SHARE
        return float(np.abs(np.linalg.eigvals(matrix.reshape(2 * (MAX_AGE + 1), -1))).max())

    def truth(self) -> dict[str, float]:
        survival = {"non_breeder_survival": self.adult_survival[0]}
        if self.is_male:
            return survival
        return survival | {
            "breeder_survival": self.adult_survival[1],
            "non_breeder_breeds": self.breeding[0],
            "breeder_breeds": self.breeding[1],
            "growth_rate": self.growth_rate(),
        }


@dataclass(frozen=True)
class Kind:
    """A population, how it is watched, and how the user sets up her analysis."""

    occasions: int = 6
    groups: tuple[Group, ...] = (Group(),)
    # The chance that an animal who is present is seen in a season: juvenile, non-breeder, breeder.
    seen: tuple[float, float, float] = (0.8, 0.8, 0.8)
    present: tuple[float, float] = (1, 1)  # after a season away, and after one present
    pup_recorded: float = 1  # on each day that a mother is seen
    branded: float = 1  # the share; the others have only their tags
    tag_loss: float | None = None  # for each of two tags, in a year; None: there are no tags
    pup_counts: float | None = None  # what immigration adds to their yearly factor; None: no counts
    model: dict[str, Any] = field(default_factory=dict)  # what she adds to the paper's model
    fault: bool = False  # whether her model is wrong, so that the page should say so
    animals: int = 1400

    def truth(self) -> dict[str, float]:
        """For the whole study: the mean over its females."""
        females = [group for group in self.groups if not group.is_male]
        rates = pd.DataFrame([group.truth() for group in females])
        means = np.average(rates, axis=0, weights=[group.share for group in females])
        return dict(zip(rates, means.tolist(), strict=True))


def simulate(kind: Kind, seed: int, folder: Path) -> dict[str, Any]:
    """Write a study's tables, and return the settings that analyse it."""
    rng, rows, shares = np.random.default_rng(seed), [], [group.share for group in kind.groups]
    for number in range(kind.animals):
        group = kind.groups[rng.choice(len(shares), p=shares)]
        born, mark = (
            COHORTS[number % len(COHORTS)],
            "brand" if rng.random() < kind.branded else "tag",
        )
        animal = {"animal_id": f"a{number}", "birth_season": born, "mark": mark, "sex": "F"}
        rows += [animal | group.label | row for row in _life(kind, group, born, mark, rng)]
    tables = {
        "histories": pd.DataFrame(rows).dropna(axis=1, how="all"),
        "effort": pd.DataFrame({"season": SEASONS, "days": kind.occasions}),
    }
    if kind.pup_counts is not None:
        trend = (kind.truth()["growth_rate"] + kind.pup_counts) ** np.arange(len(SEASONS))
        pups = 3000 * trend * rng.lognormal(0, 0.05, len(SEASONS))
        tables["pup_production"] = pd.DataFrame({"season": SEASONS, "pups": pups.round()})
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return {
        "data": {name: f"{name}.csv" for name in tables} | {"simulated": True},
        "study": {"max_age": MAX_AGE},
        "breeder_definitions": {"strict": [3]},
        "models": {"mine": {"zero_inflation": True} | kind.model} if kind.model else {},
        "reports": {"main": {"models": ["mine" if kind.model else "classes_zi"]}},
    }


def _life(
    kind: Kind, group: Group, born: int, mark: str, rng: np.random.Generator
) -> Iterator[dict[str, Any]]:
    """A row for her release, and for each season in which she is seen."""
    bred, present, tags = 0, 1, None if kind.tag_loss is None else 2
    yield {"season": born, "status": 1, "days_seen": 1, "tags": tags}
    for age, season in enumerate(range(born + 1, SEASONS[-1] + 1)):
        if rng.random() > group.survival(age, bred):
            return
        bred = int(rng.random() < group.breeds_next(age, bred))
        if tags and kind.tag_loss:
            tags = int(rng.binomial(tags, 1 - kind.tag_loss))
        # pakake's model gives a yearling the chance midway, on the logit scale.
        odds = np.array(kind.present) / (1 + 1e-12 - np.array(kind.present))
        own = np.sqrt(odds.prod()) if age == 0 else odds[present]
        present = int(rng.random() < own / (1 + own))
        seen = kind.seen[(age + 1 >= FIRST_BREEDING_AGE) + bred]
        days = present * rng.binomial(kind.occasions, 1 - (1 - seen) ** (1 / kind.occasions))
        if days and (tags or mark == "brand"):
            recorded = bred and rng.binomial(days, kind.pup_recorded)
            yield {
                "season": season,
                "status": 3 if recorded else 1,
                "days_seen": days,
                "tags": tags,
            }
