"""What the sightings of others can put on the record of an animal who was not seen.

That does not depend on her state, so it stands beside the arcs. It follows the study's own
sightings: the more there were for each mark in use, the more are misread as hers, and a misread one
has the status, tags and site of the animal who was really seen.
"""

from collections.abc import Iterator

import numpy as np

from pakake.tag_resight._process.contexts import Records
from pakake.tag_resight._process.language import Chance
from pakake.tag_resight._process.rates import CompiledProcess

MOST_DAYS = 3  # in a season, on which she can be recorded in error
Cell = tuple[int, int, int]  # the season of her release, a later one, and the days in error then


class Misreading:
    """Without misreads, there are no cells, and `most_days` is 0.

    Attributes:
        spares_the_seen: Whether an animal with a record in one season can have none in error in
            the next. That is so if every record has few enough days to be in error. Otherwise no
            state would ever be certain, and Stan's graph would have no piece to share.
        ways: By cell, the chances that add up to its own.
        unseen: By season of release and later season: how many histories then have no record,
            though they could have had one in error.
        frequency: By whether she is an adult female, and by record: its share of all sightings.
        share: The same, among the sightings that have the same fields written down.
    """

    def __init__(self, model: CompiledProcess) -> None:
        self._model, design = model, model.design
        encounters, records, n_seasons = design.encounters, Records(design), len(design.seasons)
        self.most_days = min(MOST_DAYS, design.effort.max()) if model.process.in_error else 0
        self.spares_the_seen = bool(self.most_days == design.effort.max())
        self.shape = n_seasons, n_seasons, self.most_days + 1
        self.ways: dict[Cell, list[Chance]] = {}
        self.unseen = np.zeros(self.shape[:2], int)
        self.frequency, self.share = np.zeros((2, 2, len(records.values)))
        if not self.most_days:
            return
        in_use = encounters.followed & encounters.searches
        if encounters.found_dead is not None:
            in_use[np.arange(len(encounters)), encounters.last] &= encounters.found_dead == 0
        by_release = encounters.first == np.arange(n_seasons)[:, None]
        unseen = encounters.days == 0
        if self.spares_the_seen:
            unseen &= np.roll(encounters.days, 1, axis=1) == 0
        marks, sightings, self.unseen = (
            (by_release @ (1.0 * in_use * counted)).astype(int)
            for counted in (1, encounters.days, unseen)
        )
        self.ways = dict(self._ways(marks, sightings))
        row, season = np.nonzero(encounters.days)
        adult_female = encounters.females[row] & design.is_adult(encounters.age[row, season])
        np.add.at(self.frequency, (1 * adult_female, records.of(encounters)[row, season]), 1)
        self.frequency /= self.frequency.sum(axis=1, keepdims=True).clip(min=1e-9)
        blank = records.values < 0
        same_fields = (blank[:, None] == blank).all(axis=2)
        self.share = self.frequency / (self.frequency @ same_fields).clip(min=1e-300)

    def _ways(
        self, marks: np.ndarray, sightings: np.ndarray
    ) -> Iterator[tuple[Cell, list[Chance]]]:
        """Her own days are left out of the sightings, or a record would help to explain itself."""
        model, step = self._model, self._model.process.in_error
        assert step
        for first, season in np.argwhere(marks).tolist():
            most = int(min(self.most_days, model.design.effort[season]))
            for days in range(most + 1):
                of_all, of_similar = (
                    float(max(sightings[some, season].sum() - days, 0))
                    / max(int(marks[some, season].sum()) - 1, 1)
                    for some in (slice(None), first)
                )
                context = {"sightings_per_mark": of_all, "sightings_per_similar_mark": of_similar}
                outcomes = model.outcomes(step, context | {"most_days": most}, model.dead)
                yield (first, season, days), [chance for chance, n in outcomes if n == days]
