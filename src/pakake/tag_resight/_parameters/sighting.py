"""The daily chance of a sighting in each cell: each by itself, or pooled."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    Coefficient,
    PlainParameter,
    Starts,
    stored_logit,
)
from pakake.tag_resight._parameters.whitening import whitened
from pakake.tag_resight.design import SEEN_BY, TWO_TAGS
from pakake.tag_resight.encounters import BRAND

_SD_OF_TWO_MODES = 1.6  # of an empty cell, of which a pilot may find only one
_SD_OF_A_UNIFORM_LOGIT = 1.8
_SHARE_OF_BINOMIAL_INFORMATION = 0.6  # that is left when states and presence are hidden
_KEYS = ("season", "bred", "age_group", "seen_by")


class Sighting(Block):
    """The cells are left out of `log_prior`. There are so many that to scale their priors together
    would move every rate, whatever its own data."""

    names = (
        "sighting",
        "sighting_deviation_sd",
        "sighting_cell",
        *(f"sighting_{k}" for k in _KEYS),
    )

    def plain(self) -> Iterator[PlainParameter]:
        if (self.design.sighting_cells["seen_by"] == TWO_TAGS).any():
            start = 0, self.spread / 2
            yield Coefficient("two_tag_log_odds_ratio", self.priors.log_odds_ratio_sd, start)

    def sizes(self) -> dict[str, int]:
        return {"sighting": layout.n_free_cells(self.design)}

    def stan_data(self) -> dict[str, Any]:
        empty = self.design.empty_cells[0]
        place = np.zeros(self._n_separate, int)
        place[empty] = np.arange(1, len(empty) + 1)
        level, season = self._pooled_groups
        n_level, n_season = len(set(level)), len(set(season))
        seen, missed = (days[: len(level)] for days in self._rough_days)
        shape = whitened(
            np.hstack([np.eye(n_level)[level], np.eye(n_season)[season], np.eye(len(level))]),
            weight=_SHARE_OF_BINOMIAL_INFORMATION * seen * missed / (seen + missed),
            guess=np.log(seen / missed),
            prior=np.repeat(
                [_SD_OF_A_UNIFORM_LOGIT, self.priors.sighting_season_sd], [n_level, n_season]
            ),
            group=np.zeros(len(level), int),
        )
        return {
            "n_sighting": layout.n_free_cells(self.design),
            "sighting_prior": self.priors.sighting,
            "n_separate": len(place),
            "n_empty": len(empty),
            "empty_cell": empty + 1,
            "place_among_empty": place + 1,
            "empty_cell_threshold": self._thresholds,
            "n_pooled_level": n_level,
            "n_pooled_season": n_season,
            "pooled_level": level + 1,
            "pooled_season": season + 1,
            "pooled_mixing": shape.mixing.ravel("F"),
            "pooled_centre": shape.centre,
            "pooled_information": shape.information.round(2),
            "sighting_season_sd": self.priors.sighting_season_sd,
            "sighting_deviation_scale": self.priors.sighting_deviation_scale,
        }

    def starts(self) -> Starts:
        (seen, missed), (level, season) = self._rough_days, self._pooled_groups
        centre, sd = np.log(seen / missed), np.sqrt(1 / seen + 1 / missed)
        empty = self.design.empty_cells[0]
        centre[empty], sd[empty] = self._thresholds, 0.8
        return {
            "sighting_logit": (centre[: self._n_separate], sd[: self._n_separate]),
            "pooled_fixed_raw": (np.zeros(len(set(level)) + len(set(season))), 1),
            "pooled_deviation_raw": (np.zeros(len(level)), 1),
            "pooled_sd_raw": (np.full(min(len(level), 1), -0.5), 0.7),
        }

    def least_sd(self) -> dict[str, list[float]]:
        """See `StanInput`."""
        is_empty = np.isin(np.arange(self._n_separate), self.design.empty_cells[0])
        return {"sighting_logit": (_SD_OF_TWO_MODES * is_empty).tolist()}

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        logits = draws["sighting_logit"]
        if self.model.pooled_sighting:
            logits = draws["pooled_logit"]
            posterior["sighting_deviation_sd"] = SAMPLE, draws["sighting_deviation_sd"][..., 0]
        if draws["empty_cell_logit"].size:
            logits[..., self.design.empty_cells[0]] = draws["empty_cell_logit"]
        two_tags = logits[..., : len(self.design.sighting_cells) - logits.shape[2]]
        logits = np.concatenate([logits, two_tags + plain.get("two_tag_log_odds_ratio", 0)], axis=2)
        posterior.coords.update(self._labels_of_cells())
        posterior["sighting"] = (*SAMPLE, "sighting_cell"), expit(logits)

    def unlabel(self, posterior: Arrays) -> Arrays:
        """The cells with two tags come last, and are no parameters."""
        return {"sighting": stored_logit(posterior["sighting"][..., : self.sizes()["sighting"]])}

    def informed(self) -> dict[str, Any]:
        by_tags = self.design.encounters.tags[self.design.encounters.mark != BRAND]
        return {"two_tag_log_odds_ratio": (by_tags == 1).any() and (by_tags == 2).any()}

    @property
    def _n_separate(self) -> int:
        return 0 if self.model.pooled_sighting else layout.n_free_cells(self.design)

    @property
    def _thresholds(self) -> np.ndarray:
        """The logit between the two modes of each empty cell. Halfway through the jump from there,
        an animal who is present is seen on about 4 days."""
        return (-0.6 - np.log(self.design.empty_cells[1])).round(3)

    @cached_property
    def _pooled_groups(self) -> tuple[np.ndarray, np.ndarray]:
        """Each pooled cell's kind of animal, which has a level, and its season."""
        cells = self.design.sighting_cells[: layout.n_free_cells(self.design) - self._n_separate]
        by_state = [] if self.design.variant.breeders_seen_alike else ["bred"]
        level = cells.groupby(["seen_by", "adult", *by_state]).ngroup().to_numpy()
        return level, cells.groupby("season").ngroup().to_numpy()

    @cached_property
    def _rough_days(self) -> tuple[np.ndarray, np.ndarray]:
        """Days seen and days missed, by cell."""
        cell, days, effort = layout.sightings(self.design)
        seen = np.bincount(cell, days, layout.n_free_cells(self.design)) + 0.5
        # The sums leave out seasons in which she went unseen, so add some misses.
        missed = np.bincount(cell, effort - days, len(seen)) + 0.5 * seen
        missed[seen < 1] = 1 + missed.sum() / seen.sum()
        return seen, missed

    def _labels_of_cells(self) -> dict[str, Any]:
        model, cells, first = self.model, self.design.sighting_cells, self.model.age_classes[0]
        groups = [f"0-{first - 1}", f"{first}+"] if model.resighting == "season_age" else ["all"]
        kinds = SEEN_BY if model.tag_loss else ("tags", *SEEN_BY[1:])
        seen_by, age_group = np.take(kinds, cells["seen_by"]), np.take(groups, cells["adult"])
        season = np.take(self.design.seasons, cells["season"])
        if model.resighting == "constant":
            season = np.full(len(cells), np.nan)
        keys = season, cells["bred"].to_numpy(), age_group, seen_by
        names = [
            f"{kind}, age {group}, bred {bred}" + ("" if np.isnan(year) else f", {year}")
            for year, bred, group, kind in zip(*keys, strict=True)
        ]
        by_key = {f"sighting_{k}": ("sighting_cell", v) for k, v in zip(_KEYS, keys, strict=True)}
        return {"sighting_cell": names} | by_key
