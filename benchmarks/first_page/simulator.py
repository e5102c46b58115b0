"""Marked animals with known rates, one at a time. It shares no code with pakake's own simulator,
and its true growth rate is an eigenvalue, where pakake solves the Euler-Lotka equation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

SEASONS, COHORTS = range(2000, 2014), range(2000, 2010)
FIRST_BREEDING_AGE, MAX_AGE, FEMALE_SHARE = 4, 30, 0.5
BREEDER, NEVER_BRED = 1, 2  # states; in state 0 she is resting
_PRIME_AGE = 9


@dataclass(frozen=True)
class Group:
    """Animals with the same rates. Pairs are for last season's non-breeders and breeders."""

    share: float = 1
    label: dict[str, str] = field(default_factory=dict)  # such as {"site": "North"}
    pup_survival: float | None = None  # None: as juveniles
    juvenile_survival: float = 0.75
    adult_survival: tuple[float, float] = (0.87, 0.87)
    breeding: tuple[float, float] = (0.6, 0.6)
    first_breeding: float | None = None  # None: as a non-breeder
    seen: float | None = None  # in a season, if present; None: as her kind of study has it

    @property
    def is_male(self) -> bool:
        return self.label.get("sex") == "M"

    def survival(self, age: int, bred: int) -> float:
        if age >= FIRST_BREEDING_AGE:
            return self.adult_survival[bred]
        return self.pup_survival if age == 0 and self.pup_survival else self.juvenile_survival

    def breeds_next(self, age: int, state: int) -> float:
        if age < FIRST_BREEDING_AGE - 1 or self.is_male:
            return 0
        return (*self.breeding, self.first_breeding or self.breeding[0])[state]

    def growth_rate(self) -> float:
        return _true_answers([self])["growth_rate"]

    def truth(self) -> dict[str, float]:
        if self.is_male:
            return {"non_breeder_survival": self.adult_survival[0]}
        return _true_answers([self])


def _true_answers(classes: Sequence[Group]) -> dict[str, float]:
    """For females counted just after births. A pup joins a class by its share."""
    shares = np.array([one.share for one in classes]) / sum(one.share for one in classes)
    shape = MAX_AGE + 1, len(classes), 3
    matrix = np.zeros(shape + shape)
    for age, place, state in np.ndindex(MAX_AGE, *shape[1:]):
        survives = classes[place].survival(age, state == BREEDER)
        breeds, column = classes[place].breeds_next(age, state), matrix[..., age, place, state]
        column[age + 1, place, NEVER_BRED if state == NEVER_BRED else 0] = survives * (1 - breeds)
        column[age + 1, place, BREEDER] = survives * breeds
        column[0, :, NEVER_BRED] = survives * breeds * FEMALE_SHARE * shares
    square = matrix.reshape(np.prod(shape), -1)
    found = {"growth_rate": float(np.abs(np.linalg.eigvals(square)).max())}
    living = np.outer(shares, [0, 0, 1])
    for age in range(_PRIME_AGE):
        living = np.tensordot(matrix[age + 1, :, :, age], living)
    if not any(one.first_breeding for one in classes):  # then no model need tell these two apart
        living[:, 0] += living[:, NEVER_BRED]
    for state, name in enumerate(("non_breeder", "breeder")):
        for rate, chance in (("survival", Group.survival), ("breeds", Group.breeds_next)):
            each = [chance(one, _PRIME_AGE, state) for one in classes]
            found[f"{name}_{rate}"] = float(np.average(each, weights=living[:, state]))
    return found


@dataclass(frozen=True)
class Kind:
    """A population, how it is watched, and how the user sets up her analysis."""

    occasions: int = 6
    groups: tuple[Group, ...] = (Group(),)  # those without a label are hidden classes
    # The chance that an animal who is present is seen in a season: juvenile, non-breeder, breeder.
    seen: tuple[float, float, float] = (0.8, 0.8, 0.8)
    present: tuple[float, float] = (1, 1)  # after a season away, and after one present
    pup_recorded: float = 1  # on each day that a mother is seen
    branded: float = 1  # the share; the others have only their tags
    tag_loss: float | None = None  # for each of two tags, in a year; None: there are no tags
    new_tag_loss: float | None = None  # the same in its first year; None: no different
    pup_counts: float | None = None  # what immigration adds to their yearly factor; None: no counts
    model: dict[str, Any] = field(default_factory=dict)  # what she adds to the paper's model
    fault: bool = False  # whether her model is wrong, so that the page should say so
    relaxes: tuple[str, ...] = ()  # the assumptions that the true model does without
    animals: int = 1400

    def truth(self) -> dict[str, float]:
        """For the whole study: the mean over its females."""
        if not any(group.label for group in self.groups):
            return _true_answers(self.groups)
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
    state = NEVER_BRED
    bred, present, tags = 0, 1, None if kind.tag_loss is None else 2
    yield {"season": born, "status": 1, "days_seen": 1, "tags": tags}
    for age, season in enumerate(range(born + 1, SEASONS[-1] + 1)):
        if rng.random() > group.survival(age, bred):
            return
        bred = int(rng.random() < group.breeds_next(age, state))
        state = state if state == NEVER_BRED and not bred else bred
        if tags and kind.tag_loss:
            loss = kind.new_tag_loss if kind.new_tag_loss and age == 0 else kind.tag_loss
            tags = int(rng.binomial(tags, 1 - loss))
        # pakake's model gives a yearling the chance midway, on the logit scale.
        odds = np.array(kind.present) / (1 + 1e-12 - np.array(kind.present))
        own = np.sqrt(odds.prod()) if age == 0 else odds[present]
        present = int(rng.random() < own / (1 + own))
        seen = group.seen or kind.seen[(age + 1 >= FIRST_BREEDING_AGE) + bred]
        days = present * rng.binomial(kind.occasions, 1 - (1 - seen) ** (1 / kind.occasions))
        if days and (tags or mark == "brand"):
            recorded = bred and rng.binomial(days, kind.pup_recorded)
            yield {
                "season": season,
                "status": 3 if recorded else 1,
                "days_seen": days,
                "tags": tags,
            }
