"""What the predictive checks count, in real histories and in replicates alike."""

from typing import NamedTuple

import numpy as np

from pakake.tag_resight._process.arrays import UNKNOWN, GroupArrays, Histories
from pakake.tag_resight._process.compiling import compiled


class Tally(NamedTuple):
    """Numbers of animals, or of animal-seasons."""

    animals_seen: np.ndarray  # by season
    breeders_seen: np.ndarray
    days_seen: np.ndarray  # by days, from 0
    returns: np.ndarray  # of adults known to outlive a season: by seen in it, and seen in the next
    gaps: np.ndarray  # by the number of seasons unseen between two records
    released: np.ndarray  # by season of first release, and whether she was ever seen again
    pups_by_days: np.ndarray  # of adult females seen: by days, and whether recorded as a breeder
    tags_by_age: np.ndarray  # by years since she was given two tags, and tags counted
    moves: np.ndarray  # by whether she moved between her last two records; and then whether she
    # stays, goes back, or goes elsewhere
    deaths: np.ndarray  # those found, by the seasons since her last record


@compiled()
def tally(
    groups: GroupArrays,
    histories: Histories,
    count: int,
    most_days: int,
    bred_of: np.ndarray,
    tags_of: np.ndarray,
    site_of: np.ndarray,
) -> Tally:
    """Of the first `count` histories, of which one animal's are read as one. The last three
    arrays decode a record."""
    n_seasons = histories.days.shape[1]
    seen, breeders = np.zeros(n_seasons, np.int64), np.zeros(n_seasons, np.int64)
    days_seen, pups = np.zeros(most_days + 1, np.int64), np.zeros((most_days + 1, 2), np.int64)
    returns, gaps = np.zeros((2, 2), np.int64), np.zeros(n_seasons, np.int64)
    released, tags = np.zeros((n_seasons, 2), np.int64), np.zeros((n_seasons, 3), np.int64)
    moves, deaths = np.zeros((2, 3), np.int64), np.zeros(n_seasons, np.int64)
    entry = previous = site = earlier_site = 0
    for row in range(count):
        first, group = histories.first[row], histories.group[row]
        retagged, adult_in = (
            row > 0 and histories.continued[row - 1],
            groups.birth[group] + groups.adult_age,
        )
        if not retagged:
            entry = previous = first
            site, earlier_site = site_of[histories.record[row, first]], UNKNOWN
        new_tags = tags_of[histories.record[row, first]] == 2 and (
            retagged or first == groups.birth[group]
        )
        for t in range(first + 1, histories.last[row] + 1):
            days = histories.days[row, t]
            if not days:
                continue
            bred, counted = bred_of[histories.record[row, t]], tags_of[histories.record[row, t]]
            seen[t] += 1
            breeders[t] += bred
            days_seen[days] += 1
            gaps[t - previous - 1] += 1
            for season in range(max(previous, adult_in), t):
                returns[1 * (season == previous), 1 * (season == t - 1)] += 1
            if groups.female[group] and t >= adult_in:
                pups[days, bred] += 1
            if new_tags and counted != UNKNOWN:
                tags[t - first, counted] += 1
            now = site_of[histories.record[row, t]]
            if earlier_site != UNKNOWN:
                moves[1 * (site != earlier_site), (now != site) * (1 + (now != earlier_site))] += 1
            previous, earlier_site, site = t, site, now
        if histories.found_dead[row]:
            deaths[histories.last[row] - previous] += 1
        if not histories.continued[row]:
            released[entry, 1 * (previous > entry)] += 1
    return Tally(seen, breeders, days_seen, returns, gaps, released, pups, tags, moves, deaths)
