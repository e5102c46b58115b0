"""Which of a block's parameters applies in each season, at each age and to each sighting."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pakake.tag_resight.encounters import UNKNOWN

if TYPE_CHECKING:
    from pakake.tag_resight.design import Design

NONE = -1  # in an index array: no parameter applies
ONE_TAG, TWO_TAGS = 0, 3  # places in `design.SEEN_BY`
_AGES_OF_RECRUITMENT = 4  # that each have a chance of first breeding; all later ages share one


def may_be_searched(design: "Design") -> np.ndarray:
    """By season. One that is only planned has its parameters under every plan."""
    first_planned = len(design.seasons) - len(design.further_searches)
    return (design.effort > 0) | (np.arange(len(design.seasons)) >= first_planned)


def year_of_interval(design: "Design") -> np.ndarray:
    """Which of a set of year effects each interval has: its own, or else one that it shares with
    the others between the same two searches. Planned seasons share them as past ones did."""
    if not design.variant.shares_year_effects:
        return np.arange(len(design.seasons) - 1)
    planned = len(design.further_searches)
    searched = design.effort[1 : len(design.seasons) - planned] > 0
    if planned:
        usual_gap = int(np.median(np.diff(np.r_[-1, np.flatnonzero(searched)])))
        searched = np.r_[searched, np.arange(1, planned + 1) % usual_gap == 0]
    return np.r_[0, np.cumsum(searched[:-1])]


def n_years(design: "Design") -> int:
    """The size of each set of year effects."""
    return int(year_of_interval(design)[-1]) + 1


def first_breeding_levels(design: "Design") -> tuple[np.ndarray, list[str]]:
    """By age, a pre-breeder's level of breeding a season later, or NONE; and the levels' labels."""
    model, age = design.variant.model, np.arange(design.n_ages)
    if not model.pre_breeders:
        return np.full(design.n_ages, NONE), []
    first = model.age_classes[0] - 1
    possible = (age >= model.first_breeding_age - 1) | (model.conventions == "appendix")
    group = (age - first).clip(-1, _AGES_OF_RECRUITMENT)
    groups = np.unique(group[possible]).tolist()
    names = {-1: f"under {first}", _AGES_OF_RECRUITMENT: f"{first + _AGES_OF_RECRUITMENT}+"}
    labels = [names.get(one, str(first + one)) for one in groups]
    return np.where(possible, np.searchsorted(groups, group), NONE), labels


def n_free_cells(design: "Design") -> int:
    """The sighting cells with a parameter of their own: all but those with two tags."""
    return int((design.sighting_cells["seen_by"] != TWO_TAGS).sum())


def effort_at(design: "Design", season: Any, site: Any) -> Any:
    """The days of effort. The site counts only in a model of movement."""
    return design.effort[season] if design.site_effort is None else design.site_effort[season, site]


def sightings(design: "Design") -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each season in which an animal was seen: her free cell as recorded, taking uncounted
    tags for one; her days seen; and the days of effort. Those at a fixed chance are left out."""
    seen, effects = design.encounters, design.effects
    row, season = np.nonzero(seen.days)
    site = 0 if seen.site is None else seen.site[row, season]
    state = effects.state_number(seen.bred[row, season], 0, site)
    own = effects.row_of("sighting", seen.profiles[row], season)[np.arange(len(row)), state]
    is_estimated = np.isnan(effects.fixed("sighting")[own])
    row, season = at = row[is_estimated], season[is_estimated]
    tags = np.where(seen.tags[at] == UNKNOWN, 1, seen.tags[at])
    cell = design.sighting_index[season, seen.age[at], seen.bred[at], seen.mark[row], tags]
    effort = effort_at(design, season, None if seen.site is None else seen.site[at])
    return cell % n_free_cells(design), seen.days[at], effort


def released_without_a_pup(design: "Design") -> np.ndarray:
    """By history: whether it is of a female that starts so, with no state carried over."""
    encounters = design.encounters
    afresh = True if encounters.joined is None else encounters.joined == 0
    followed = (encounters.last > encounters.first) & encounters.females
    return (encounters.at_release(encounters.bred) == 0) & followed & afresh
