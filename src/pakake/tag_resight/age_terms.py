"""How survival and breeding depend on age: design matrices on the logit scale."""

from dataclasses import dataclass

import numpy as np

from pakake.config.models import Model
from pakake.tag_resight.variant import Variant

RATES = ("survival", "breeding")
STATES = ("non-breeder", "breeder")


@dataclass(frozen=True)
class Term:
    """One column of the design matrix, for one rate and breeding state."""

    rate: int
    bred: int
    name: str
    kind: str  # level, slope or knot
    values: np.ndarray  # by age

    @property
    def label(self) -> str:
        """As the summary names it."""
        return f"{RATES[self.rate]}, {STATES[self.bred]}, {self.name}"


def class_labels(bounds: tuple[int, ...]) -> list[str]:
    """For bounds (4, 15): 0-3, 4-14 and 15+."""
    spans = zip((0, *bounds), bounds, strict=False)
    closed = [str(low) if high == low + 1 else f"{low}-{high - 1}" for low, high in spans]
    return [*closed, f"{bounds[-1]}+"]


def possible_rates(variant: Variant, n_ages: int) -> np.ndarray:
    """By rate, age and breeding state: False where the rate is zero by construction."""
    model, age = variant.model, np.arange(n_ages)
    adult = age >= model.first_breeding_age
    possible = np.zeros((2, n_ages, 2), dtype=bool)
    possible[0, :, 0] = True
    if variant.breeding:
        possible[:, :, 1] = adult
        recruit = age == model.first_breeding_age - 1
        possible[1, :, 0] = adult | recruit | (model.conventions == "appendix")
        if model.pre_breeders:  # a non-breeder's rate is then that of one who has bred before
            possible[1, :, 0] = (age > model.first_breeding_age) | (not model.first_breeding_age)
    return possible


def age_terms(variant: Variant, n_ages: int) -> list[Term]:
    """Every term that applies to some age."""
    possible = possible_rates(variant, n_ages)
    terms = [
        Term(rate, bred, name, kind, values * possible[rate, :, bred])
        for rate in range(2)
        for bred in range(2)
        for name, kind, values in _basis(variant.model, np.arange(n_ages, dtype=float), rate, bred)
    ]
    return [term for term in terms if term.values.any()]


def _basis(
    model: Model, age: np.ndarray, rate: int, bred: int
) -> list[tuple[str, str, np.ndarray]]:
    everyone = np.ones_like(age)
    labels = class_labels(model.age_classes)
    if model.age == "constant":
        return [("all ages", "level", everyone)]
    if model.age == "classes":
        member = np.searchsorted(model.age_classes, age, side="right")
        return [(f"age {label}", "level", 1.0 * (member == k)) for k, label in enumerate(labels)]
    if model.age == "quadratic":
        return _polynomial(age, model.centre_age, 2, everyone)

    first, degree = model.age_classes[0], model.spline_degree
    knots = set(model.knots) if degree else set()
    if model.age.endswith("_all") and rate == 0 and not bred:
        basis, within = _polynomial(age, first, degree, everyone), everyone
        knots.add(first)
    else:
        within = 1.0 * (age >= first)
        basis = [(f"age {labels[0]}", "level", 1 - within)]
        basis += _polynomial(age, first, max(degree, 1), within)
        knots = {knot for knot in knots if knot > first}
    hinges = [(knot, within * np.maximum(age - knot, 0) ** degree) for knot in sorted(knots)]
    return basis + [(f"knot {knot}", "knot", hinge) for knot, hinge in hinges]


def _polynomial(
    age: np.ndarray, centre: float, degree: int, within: np.ndarray
) -> list[tuple[str, str, np.ndarray]]:
    names = [f"level at age {centre:g}", "age", "age squared"]
    return [
        (names[power], "slope" if power else "level", within * (age - centre) ** power)
        for power in range(degree + 1)
    ]
