"""The chance of moving from each site to each other."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters.block import (
    Arrays,
    Block,
    PlainParameter,
    Probability,
)
from pakake.tag_resight._posterior.keys import RELEASES_BY_SITE, SITE_KEYS
from pakake.tag_resight.design import Design


def destinations(site: int, design: Design) -> list[int]:
    """In the order in which the parameters choose among them: first, that she stays."""
    return sorted(range(len(design.sites)), key=lambda other: other != site)


class Movement(Block):
    """Each site's Dirichlet(1) prior is Betas in turn, each given that no earlier site is taken."""

    option = "movement"
    names = ("movement", *SITE_KEYS)

    def plain(self) -> Iterator[PlainParameter]:
        sites = self.design.sites
        for turn in range(len(sites) - 1):
            prior, start = (1, len(sites) - 1 - turn), (0 if turn else 1, 0.3)
            yield Probability(f"movement_{turn}", prior, start, "from_site", sites, False, True)

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        design, n_sites = self.design, len(self.design.sites)
        turns = np.stack([plain[one.name] for one in self.plain()], axis=-1)
        ones = np.ones_like(turns[..., :1])
        chosen, left = np.concatenate([turns, ones], -1), np.concatenate([ones, 1 - turns], -1)
        in_turn = chosen * left.cumprod(-1)
        rows = [
            in_turn[..., site, np.argsort(destinations(site, design))] for site in range(n_sites)
        ]
        posterior.coords.update({key: list(design.sites) for key in SITE_KEYS})
        posterior["movement"] = (*SAMPLE, "from_site", "to_site"), np.stack(rows, axis=-2)
        assert design.encounters.site is not None
        site = design.encounters.at_release(design.encounters.site)
        releases = np.bincount(site[site >= 0], minlength=n_sites)
        posterior.attrs[RELEASES_BY_SITE] = json.dumps(releases.tolist())

    def unlabel(self, posterior: Arrays) -> Arrays:
        sites = range(len(self.design.sites))
        rows = [posterior["movement"][..., site, destinations(site, self.design)] for site in sites]
        in_turn = np.stack(rows, axis=-2)
        shares = in_turn / in_turn[..., ::-1].cumsum(axis=-1)[..., ::-1].clip(min=1e-300)
        return {one.name: shares[..., turn] for turn, one in enumerate(self.plain())}
