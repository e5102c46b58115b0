"""The rates of simulated animals, and the answers that are true of them. The growth rate is an
eigenvalue here, where pakake solves the Euler-Lotka equation."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit, logit

FIRST_BREEDING_AGE, MAX_AGE, FEMALE_SHARE = 4, 30, 0.5
BREEDER, NEVER_BRED = 1, 2  # states; in state 0 she is resting
_PRIME_AGE = 9
_FIRST_OLD_AGE = 13  # the first that no interval of a study of 14 seasons starts at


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
    ageing: float = 0  # what each year of old age takes from the logit of survival
    # The ages over which her chance of a pup rises from a tenth of `breeding` to all of it.
    maturing: tuple[int, int] | None = None

    @property
    def is_male(self) -> bool:
        return self.label.get("sex") == "M"

    def survival(self, age: int, bred: int) -> float:
        if self.ageing and age >= _FIRST_OLD_AGE:
            return _shift(self.adult_survival[bred], self.ageing * (_FIRST_OLD_AGE - 1 - age))
        if age >= FIRST_BREEDING_AGE:
            return self.adult_survival[bred]
        return self.pup_survival if age == 0 and self.pup_survival else self.juvenile_survival

    def breeds_next(self, age: int, state: int) -> float:
        if age < FIRST_BREEDING_AGE - 1 or self.is_male:
            return 0
        share = np.interp(age + 1, self.maturing, (0.1, 1)) if self.maturing else 1
        return share * (*self.breeding, self.first_breeding or self.breeding[0])[state]

    def shifted(self, survival: float, breeding: float) -> "Group":
        """The same animals in a year that adds these to the logits of all their rates."""
        if not (survival or breeding):
            return self
        return replace(
            self,
            pup_survival=self.pup_survival and _shift(self.pup_survival, survival),
            juvenile_survival=_shift(self.juvenile_survival, survival),
            adult_survival=_shift_both(self.adult_survival, survival),
            breeding=_shift_both(self.breeding, breeding),
            first_breeding=self.first_breeding and _shift(self.first_breeding, breeding),
        )

    def with_epidemic(self, cost: float) -> "Group":
        """The same animals in a year that takes this from the logit of pups' survival."""
        return replace(self, pup_survival=_shift(self.survival(0, 0), -cost))

    def growth_rate(self) -> float:
        return true_answers([self])["growth_rate"]

    def truth(self) -> dict[str, float]:
        if self.is_male:
            return {"non_breeder_survival": self.adult_survival[0]}
        return true_answers([self])


def _shift(rate: float, change: float) -> float:
    return float(expit(logit(rate) + change))


def _shift_both(rates: tuple[float, float], change: float) -> tuple[float, float]:
    return _shift(rates[0], change), _shift(rates[1], change)


def true_answers(classes: Sequence[Group]) -> dict[str, float]:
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
    growth = float(np.abs(np.linalg.eigvals(square)).max())
    found = dict.fromkeys(["growth_rate", "recent_growth_rate"], growth)
    found["juvenile_survival"] = float(shares @ [one.juvenile_survival for one in classes])
    living = np.outer(shares, [0, 0, 1])
    for age in range(_PRIME_AGE):
        living = np.tensordot(matrix[age + 1, :, :, age], living)
    if not any(one.first_breeding for one in classes):  # then no model need tell these two apart
        living[:, 0] += living[:, NEVER_BRED]
    for state, name in enumerate(("non_breeder", "breeder")):
        for rate, chance in (("survival", Group.survival), ("breeds", Group.breeds_next)):
            each = [chance(one, _PRIME_AGE, state) for one in classes]
            found[f"{name}_{rate}"] = float(np.average(each, weights=living[:, state]))
    return found | {"adult_survival": found["non_breeder_survival"]}
