"""A linear change of variables that makes the regression easy to sample. It leaves the model alone.

Fixed coefficients are whitened, and absorb whatever the random effects share with them. Each set
of random effects is rotated to uncorrelated directions. Stan then centres each
direction as far as the data inform it. The information is only a rough guess from counts:
a poor guess costs speed, never correctness.
"""

from dataclasses import replace

import numpy as np

from pakake.kernel.distinct import distinct_rows
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.whitening import Geometry as Geometry
from pakake.tag_resight._parameters.whitening import whitened
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import UNKNOWN

# Fisher information from one animal-season, on the logit scale, for survival and for breeding.
_INFORMATION = np.array([0.06, 0.15])
# Few breeders die, so a good season for them says little about how good it was.
_BREEDERS_SURVIVAL, _ITS_SHARE = (0, 1), 0.4


def geometry(design: Design, prior_sd: float) -> Geometry:
    """For survival and breeding, whose age terms have priors of this SD."""
    predictors, weight, guess = _working_regression(design)
    knots = [design.knot_groups.index(t.rate) for t in design.terms if t.kind == "knot"]
    years = np.arange(len(design.year_groups)).repeat(layout.n_years(design))
    sizes = [len(term.levels) for _, term in design.effects.random_terms]
    of_formulas = len(design.knot_groups) + np.arange(len(sizes)).repeat(sizes)
    first_year_group = len(design.knot_groups) + len(sizes)
    group = np.r_[knots, first_year_group + years, of_formulas].astype(int)
    n_effect = design.effects.n_plain(*RATES)
    n_fixed = n_effect + len(design.terms) - len(knots)
    prior = np.where(np.arange(n_fixed) < n_effect, design.variant.model.priors.effect_sd, prior_sd)
    shape = whitened(predictors, weight, guess, prior, group)
    strength = shape.information.copy()
    if _BREEDERS_SURVIVAL in design.year_groups:
        theirs = first_year_group + design.year_groups.index(_BREEDERS_SURVIVAL)
        strength[group == theirs] *= _ITS_SHARE
    return replace(shape, information=strength.round(2))


def _working_regression(design: Design) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Predictors, weight and a guess at the logit, for each cell with animals known alive."""
    encounters, n_intervals = design.encounters, len(design.seasons) - 1
    season = np.arange(n_intervals + 1)
    last_seen = np.where(encounters.bred != UNKNOWN, season, 0).max(axis=1)
    known_alive = (season >= encounters.first[:, None]) & (season <= last_seen[:, None])
    row, start = np.nonzero(known_alive[:, :-1] & encounters.followed[:, 1:])
    state, cells = encounters.bred[row, start].clip(min=0), []
    for index, name in enumerate(RATES):
        effect = design.effects.row_of(name, encounters.profiles[row], start)[
            np.arange(len(row)), state
        ]
        columns = np.column_stack(
            [start, np.full(len(row), index), encounters.age[row, start], state, effect]
        )
        applies = design.possible[index, columns[:, 2], state] & (
            encounters.females[row] | (index == 0)
        )
        cells.append(columns[applies & np.isnan(design.effects.fixed(name)[effect])])
    every = np.concatenate(cells)
    rows, which = distinct_rows(every) if len(every) else np.zeros((2, 0), int)
    (start, rate, age, bred, effect), counts = every[rows].T, np.bincount(which)

    effects = np.zeros((len(start), len(design.effects.labels())))
    for index, name in enumerate(RATES):
        effects[rate == index] = _among_all(design, name)[effect[rate == index]]
    is_random = design.effects.is_random
    is_mixed = ~is_random & np.isin([of for of, _ in design.effects.labels()], RATES)
    years = np.zeros((len(start), len(design.year_groups), layout.n_years(design)))
    for group, (group_rate, group_bred) in enumerate(design.year_groups):
        member = (
            design.varies_by_year[rate, age, bred] & (rate == group_rate) & (bred == group_bred)
        )
        years[member, group, layout.year_of_interval(design)[start[member]]] = 1
    own = design.age_design[rate, age, bred], years.reshape(len(start), np.prod(years.shape[1:]))
    predictors = np.hstack([effects[:, is_mixed], *own, effects[:, is_random]])
    juvenile = age < design.variant.model.first_breeding_age
    guess = np.where(rate == 0, 1.5 - juvenile, bred - 0.5 - 2 * juvenile)
    weight = counts * _INFORMATION[rate]
    for name in dict.fromkeys(of for of, _ in design.effects.random_terms if of not in RATES):
        cases = design.effects.of[name].estimated.groupby("row")["count"].sum()
        random = _among_all(design, name)[cases.index][:, is_random]
        others = np.zeros((len(cases), predictors.shape[1] - random.shape[1]))
        predictors = np.vstack([predictors, np.hstack([others, random])])
        weight = np.r_[weight, cases / cases.sum() * _information_on(design, name)]
        guess = np.r_[guess, np.zeros(len(cases))]
    return predictors, weight, guess


def _among_all(design: Design, rate: str) -> np.ndarray:
    """A rate's rows, with the columns of every rate's formula."""
    rows, labels = design.effects.rows(rate), design.effects.labels()
    wide = np.zeros((len(rows), len(labels)))
    wide[:, np.array([of == rate for of, _ in labels], bool)] = rows
    return wide


def _information_on(design: Design, rate: str) -> float:
    """A guess at the whole study's, on the logit of a rate that is not survival or breeding."""
    encounters, seen = design.encounters, design.encounters.days > 0
    if rate == "sighting":
        _, days, effort = layout.sightings(design)
        return float((0.5 * days * (1 - days / effort) + 0.15).sum())
    if rate == "recovery":
        assert encounters.found_dead is not None
        return 0.5 * encounters.found_dead.sum()
    if rate == "availability":
        return 0.1 * seen.sum()
    if rate == "tag_loss":
        return 0.08 * (seen & (encounters.tags != UNKNOWN)).sum()
    return 0.2 * (seen & (encounters.bred == 1)).sum()
