"""The loss of flipper tags, and their number at a release that did not count them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters.block import (
    TYPICAL,
    Arrays,
    Block,
    PlainParameter,
    Probability,
)
from pakake.tag_resight._parameters.effects import by_keys_of_formula, coefficients_of

_CHANGES = ("tags_1_to_0", "tags_2_to_0", "tags_2_to_1")


class TagLoss(Block):
    """With a formula, each of the `tags_*` is a mean over the animals."""

    option = "tag_loss"
    names = ("tag_loss", "tags_at_release", *_CHANGES, *(TYPICAL + name for name in _CHANGES))

    def plain(self) -> Iterator[PlainParameter]:
        both, one, neither = self.priors.two_tags  # a Dirichlet prior, which is two Betas in turn
        priors = {"loses_lone_tag": self.priors.one_tag}
        if self.model.tag_loss != "independent":
            priors |= {"loses_both": (both, one + neither), "loses_one": (one, neither)}
        for name, prior in priors.items():
            yield Probability(name, prior, (-2, 2 * self.spread), reported=False, demographic=True)
        if groups := self.design.release_groups:
            for name in ("none_at_release", "one_at_release"):
                yield Probability(name, (1, 1), (0, 1), "release", groups, reported=False)

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        for name, chances in _changes(plain).items():
            posterior[name] = SAMPLE, chances[..., 0]
        if groups := self.design.release_groups:
            posterior.coords["release"] = [
                f"{'pup' if pup else 'older'}, {'tags only' if tags_only else 'chip or brand'}"
                for pup, tags_only in groups
            ]
            posterior.coords["tags"] = [0, 1, 2]
            none = np.where([tags_only for _, tags_only in groups], 0, plain["none_at_release"])
            one = plain["one_at_release"]
            shares = np.stack([none, (1 - none) * one, (1 - none) * (1 - one)], axis=-1)
            posterior["tags_at_release"] = (*SAMPLE, "release", "tags"), shares
        if "tag_loss" in self.design.effects.of:
            coefficients = coefficients_of(self.design.effects, draws, plain, "tag_loss")
            posterior["tag_loss"] = by_keys_of_formula(
                self.design, "tag_loss", plain["loses_lone_tag"], coefficients
            )
            for name, mean in self._means_over_animals(plain, coefficients).items():
                posterior[TYPICAL + name], posterior[name] = posterior[name], (SAMPLE, mean)

    def unlabel(self, posterior: Arrays) -> Arrays:
        lone, both, one = (posterior.get(TYPICAL + name, posterior[name]) for name in _CHANGES)
        plain = {"loses_lone_tag": lone, "loses_both": both}
        plain["loses_one"] = one / (1 - both).clip(min=1e-30)
        if "tags_at_release" in posterior:
            none, one, two = np.moveaxis(posterior["tags_at_release"], -1, 0)
            plain |= {"none_at_release": none, "one_at_release": one / (one + two)}
        return plain

    def informed(self) -> dict[str, Any]:
        """A count says nothing of loss unless she is followed on from it."""
        tags, followed = self.design.encounters.tags, self.design.encounters.followed
        one, two = ((tags == count)[:, :-1][followed[:, 1:]].any() for count in (1, 2))
        effect = self.design.effects.of.get("tag_loss")
        departures = one and two and not (effect and effect.estimated.empty)
        if self.model.tag_loss == "independent":  # there is one rate, and no departure from it
            one, two, departures = one or two, one or two, False
        return (
            dict.fromkeys(["tags_1_to_0", "tags_1_to_1"], one)
            | dict.fromkeys(["tags_2_to_0", "tags_2_to_1", "tags_2_to_2"], two)
            | dict.fromkeys(["excess_loss_of_both_tags", "excess_loss_of_one_tag"], departures)
        )

    def _means_over_animals(self, plain: Arrays, coefficients: np.ndarray) -> dict[str, np.ndarray]:
        """Over the intervals that an animal was recorded to start with that number of tags."""
        seen, effects = self.design.encounters, self.design.effects
        row, season = np.nonzero(np.roll(seen.followed, -1, axis=1) & (seen.tags > 0))
        site = 0 if seen.site is None else seen.site[row, season].clip(min=0)
        state = effects.state_number(seen.bred[row, season], 0, site)
        rows = effects.row_of("tag_loss", seen.profiles[row], season)[np.arange(len(row)), state]
        used, which = np.unique(rows, return_inverse=True)
        shift, fixed = (
            coefficients @ effects.rows("tag_loss")[used].T,
            effects.fixed("tag_loss")[used],
        )
        losses = (one.name for one in self.plain() if one.demographic)
        changes = _changes(
            {
                name: np.where(
                    np.isnan(fixed), expit(logit(plain[name]) + shift), if_independent(fixed)[name]
                )
                for name in losses
            }
        )
        means = {}
        for name, before in zip(_CHANGES, (1, 2, 2), strict=True):
            counts = np.bincount(which, seen.tags[row, season] == before) + 1e-9
            means[name] = changes[name] @ (counts / counts.sum())
        return means


def if_independent(lone: Any) -> dict[str, Any]:
    """Each rate of loss, if every tag goes by itself with this chance. A fixed rate is taken so."""
    return {"loses_lone_tag": lone, "loses_both": lone**2, "loses_one": 2 * lone / (1 + lone)}


def _changes(plain: Arrays) -> dict[str, np.ndarray]:
    """Without rates of their own, two tags go independently."""
    lone = plain["loses_lone_tag"]
    both = plain.get("loses_both", lone**2)
    one = (1 - both) * plain["loses_one"] if "loses_one" in plain else 2 * lone * (1 - lone)
    return dict(zip(_CHANGES, (lone, both, one), strict=True))
