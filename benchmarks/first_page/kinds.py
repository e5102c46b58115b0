"""The kinds of study. Each differs from the plain one only as it says."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from benchmarks.first_page.simulator import Kind
from benchmarks.first_page.truth import Group

MARKOV = (Group(adult_survival=(0.85, 0.92), breeding=(0.4, 0.8)),)
BREEDERS_EASIER = (0.4, 0.55, 0.92)
STEADY = Group(juvenile_survival=0.81)
# Faults that the screen should find. Each changes some animals, by shares, or else the study.
_FAULTS: dict[str, tuple[str, list[dict[str, Any]], dict[str, Any]]] = {
    "mothers differ": (
        "breeding_classes",
        [{"share": 0.5, "breeding": (0.3, 0.3)}, {"share": 0.5, "breeding": (0.9, 0.9)}],
        {},
    ),
    "hard to see": ("sighting_classes", [{"share": 0.4, "seen": 0.2}, {"share": 0.6}], {}),
    "a little harder to see": (
        "sighting_classes",
        [{"share": 0.4, "seen": 0.62}, {"share": 0.6}],
        {},
    ),
    "late first breeding": ("pre_breeders", [{"first_breeding": 0.2}], {}),
    "loose new tags": ("ageing_tags", [{}], {"branded": 0, "tag_loss": 0.05, "new_tag_loss": 0.3}),
    "lasting absence": ("presence_memory", [{}], {"present": (0.3, 0.9)}),
}


def _with(*names: str, **more: Any) -> Kind:
    """A steady population, but for these faults, which fall on animals independently."""
    keys, animals, studies = zip(*map(_FAULTS.__getitem__, names), strict=True)
    groups = []
    for changes in product(*animals):
        group = STEADY
        for one in changes:
            group = replace(group, **one | {"share": group.share * one.get("share", 1)})
        groups.append(group)
    settings = {key: value for study in studies for key, value in study.items()} | more
    return Kind(groups=tuple(groups), fault=True, relaxes=keys, **settings)


_PAIRS = (
    ("hard to see", "mothers differ"),
    ("hard to see", "lasting absence"),
    ("hard to see", "loose new tags"),
    ("late first breeding", "mothers differ"),
    ("late first breeding", "lasting absence"),
)


def _changing(survival: Any = 0, breeding: Any = 0, **more: Any) -> Kind:
    """Each rate's logit gains this much in each of the 13 intervals, and the change lasts."""
    shifts = np.column_stack([np.broadcast_to(rate, 13) for rate in (survival, breeding)])
    change = "improving" if shifts[-1].sum() > shifts[0].sum() else "worsening"
    return Kind(shifts=tuple(map(tuple, shifts.tolist())), change=change, fault=True, **more)


def _faulty(relaxes: str, **settings: Any) -> Kind:
    return Kind(fault=True, relaxes=(relaxes,), **settings)


def _maturing(*ages: int) -> tuple[Group]:
    return (
        Group(
            juvenile_survival=0.85,
            adult_survival=(0.92, 0.92),
            breeding=(0.75, 0.75),
            maturing=(ages[0], ages[1]),
        ),
    )


_SELDOM_BREED = (Group(breeding=(0.4, 0.4)),)
_BRIEF: dict[str, Any] = {"occasions": 1, "adults_of_unknown_age": True, "animals": 600}
_BRIEF["groups"] = (Group(adult_survival=(0.5, 0.5), breeding=(1e-9, 1e-9)),)
_MISSED: dict[str, Any] = {"fault": True, "relaxes": ("missed_pups",)}
KINDS = {
    "plain": Kind(pup_counts=0),
    "one occasion": Kind(occasions=1),
    "60 occasions, absences": Kind(occasions=60, seen=(0.7, 0.95, 0.95), present=(0.75, 0.75)),
    "breeding depends on last season": Kind(groups=MARKOV),
    "breeders easier to see": Kind(seen=BREEDERS_EASIER),
    "both, one occasion": Kind(occasions=1, groups=MARKOV, seen=BREEDERS_EASIER),
    "both, 60 occasions": Kind(occasions=60, groups=MARKOV, seen=(0.6, 0.8, 0.999)),
    "tags alone": Kind(branded=0, tag_loss=0.08),
    "tags, a third branded": Kind(branded=1 / 3, tag_loss=0.08),
    "sexes": Kind(
        groups=(
            Group(0.6, {"sex": "F"}),
            Group(0.4, {"sex": "M"}, juvenile_survival=0.642, adult_survival=(0.8, 0.8)),
        ),
        model={"effects": {"survival": "sex"}},
    ),
    "sites that differ in trend": Kind(
        groups=(
            Group(0.25, {"site": "Anchor"}, 0.71, 0.87, (0.94, 0.94)),
            Group(0.75, {"site": "Bluff"}, 0.46, 0.7, (0.845, 0.845)),
        ),
        model={"effects": {"survival": "site + pup"}},
    ),
    "a 0/1 covariate": Kind(
        groups=(
            Group(0.3, {"fed": "0"}, None, 0.62, (0.75, 0.75)),
            Group(0.7, {"fed": "1"}, None, 0.845, (0.91, 0.91)),
        ),
        model={"effects": {"survival": "fed"}},
    ),
    "missed pups": Kind(pup_recorded=0.4, **_MISSED),
    "missed pups, most breed again": Kind(
        groups=(Group(breeding=(0.5, 0.9)),), pup_recorded=0.5, **_MISSED
    ),
    "missed pups, 60 occasions": Kind(
        occasions=60, groups=MARKOV, seen=(0.7, 0.95, 0.99), pup_recorded=0.25, **_MISSED
    ),
    "pups die more": Kind(
        groups=(Group(pup_survival=0.55, juvenile_survival=0.85),),
        fault=True,
        relaxes=("pup_survival",),
    ),
    "immigrants in the counts": Kind(pup_counts=0.07, fault=True),
    **{name: _with(name) for name in _FAULTS},
    "hard to see, one occasion": _with("hard to see", occasions=1),
    **{" and ".join(pair): _with(*pair) for pair in _PAIRS},
    "steady decline": _changing(np.linspace(1.2, -0.3, 13), relaxes=("survival_change",)),
    "steady recovery": _changing(np.linspace(-0.9, 0.75, 13), relaxes=("survival_change",)),
    "a step in breeding": _changing(
        breeding=np.repeat([0.4, -1.1], [8, 5]),
        groups=(STEADY,),
        relaxes=("breeding_change_2008",),
    ),
    "misreads": _faulty("misreads", misread=0.02),
    "misreads, one wrong digit": _faulty("misreads", misread=0.02, by_one_digit=True),
    "misreads, one occasion": _faulty("misreads", misread=0.02, occasions=1),
    "false pups": _faulty("false_pups", false_pup=0.1, groups=_SELDOM_BREED),
    "slow to mature": _faulty("breeding_by_age", groups=_maturing(5, 11)),
    "young stay away": _faulty("availability_by_age", away_when_young=(0.9, 0.8, 0.65, 0.4, 0.1)),
    "young seldom seen": _faulty("sighting_by_age", seen_when_young=(0.1, 0.2, 0.35, 0.6, 0.9)),
    "epidemics": _faulty("pup_years", epidemics=(1, 4, 5, 8), epidemic=1.5),
    # Each of these is near the limit of detection.
    "few misreads": _faulty("misreads", misread=0.004),
    "some young stay away": _faulty("availability_by_age", away_when_young=(0.4, 0.3, 0.2, 0.1)),
    "mild epidemics": _faulty("pup_years", epidemics=(1, 4, 5, 8), epidemic=0.9),
    "bad years, no trend": Kind(year_sd=0.5),
    "old age in a short study": Kind(
        groups=(Group(juvenile_survival=0.82, adult_survival=(0.92, 0.92), ageing=0.25),)
    ),
    "alternate seasons": Kind(n_seasons=15, searched_every=2),
    "two seasons": Kind(n_seasons=2, **_BRIEF),
    "three seasons": Kind(n_seasons=3, **_BRIEF),
}
