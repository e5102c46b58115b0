"""Name the sampler's draws, and derive the quantities that are reported."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from pakake.engines.draws import Draws
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._posterior.by_state import among_the_living, rate_by_state
from pakake.tag_resight._posterior.further_states import with_further_states
from pakake.tag_resight._posterior.losses import tag_changes, with_losses
from pakake.tag_resight._posterior.options import with_options
from pakake.tag_resight._process.biology import parameters
from pakake.tag_resight._process.parameters import Vector
from pakake.tag_resight.age_terms import RATES
from pakake.tag_resight.design import SEEN_BY, Design

Variables = dict[str, tuple[tuple[str, ...], np.ndarray]]


def label_draws(design: Design, draws: Draws) -> xr.Dataset:
    """`season` and `age` are those at the start of an interval."""
    vector = Vector(design, list(parameters(design)))
    declared = vector.declared_draws(draws)
    variables = _rates(design, draws) | _sighting(design, draws, declared) | _tags(design, declared)
    coordinates = _coordinates(design)
    for one in vector.declared:
        if one.dimension:
            coordinates.setdefault(one.dimension, (one.dimension, list(one.labels)))
        if one.reported:
            values = declared[one.name]
            variables[one.name] = (
                ((one.dimension,), values) if one.dimension else ((), values[..., 0])
            )
    data = {name: ((*SAMPLE, *dims), values) for name, (dims, values) in variables.items()}
    used = {dimension for dims, _ in variables.values() for dimension in dims}
    coordinates = {name: v for name, v in coordinates.items() if v[0] in used | {"season"}}
    first_breeding_age = design.variant.model.first_breeding_age
    posterior = xr.Dataset(data, coordinates, {"first_breeding_age": first_breeding_age})
    posterior = with_losses(with_options(posterior, design, draws, declared), design, declared)
    return with_further_states(posterior, design, draws, declared)


def seasonal_rate(posterior: xr.Dataset, rate: str) -> xr.DataArray:
    """Draws of `survival` or `breeding` by season, age and breeding state, from a stored fit.

    Breeders below the first breeding age are NaN, and so are males who would breed. A categorical
    covariate of animals adds a dimension; a numeric one is at its mean. With hidden classes or
    movement, it is the mean over the living animals of all classes and sites.
    """
    return among_the_living(posterior, rate, rate_by_state(posterior, rate))


def _rates(design: Design, draws: Draws) -> Variables:
    coefficient, n_terms = draws["coefficient"], len(design.terms)
    sample = coefficient.shape[:2]
    age_term = np.tensordot(coefficient[..., :n_terms], design.age_design, axes=(2, 3))
    typical = expit(age_term) * design.possible
    years = coefficient[..., n_terms:].reshape(*sample, -1, design._n_years)
    years = years[..., design._year_of_interval]
    variables: Variables = {"coefficient": (("term",), coefficient[..., :n_terms])}
    for index, rate in enumerate(RATES[: design.n_bred]):
        variables[f"typical_{rate}"] = ("age", "bred"), typical[:, :, index, :, : design.n_bred]
        groups = [(g, bred) for g, (r, bred) in enumerate(design.year_groups) if r == index]
        if groups:
            effect = np.zeros((*sample, len(design.seasons) - 1, design.n_bred))
            sd = np.zeros((*sample, design.n_bred))
            for group, bred in groups:
                effect[..., bred], sd[..., bred] = years[:, :, group], draws["year_sd"][..., group]
            variables[f"{rate}_year_effect"] = ("season", "bred"), effect
            variables[f"{rate}_year_sd"] = ("bred",), sd
    for group, index in enumerate(design.knot_groups):
        variables[f"{RATES[index]}_knot_sd"] = (), draws["knot_sd"][..., group]
    return variables


def _sighting(design: Design, draws: Draws, declared: dict[str, np.ndarray]) -> Variables:
    cells = draws["sighting_logit"]
    variables: Variables = {}
    if design.variant.model.pooled_sighting:
        cells = draws["pooled_logit"]
        variables["sighting_deviation_sd"] = (), draws["sighting_deviation_sd"][..., 0]
    if draws["empty_cell_logit"].size:
        cells[..., design.empty_cells[0]] = draws["empty_cell_logit"]
    two_tags = cells[..., : len(design.sighting_cells) - cells.shape[2]]
    cells = np.concatenate([cells, two_tags + declared.get("two_tag_log_odds_ratio", 0)], axis=2)
    return variables | {"sighting": (("sighting_cell",), expit(cells))}


def _tags(design: Design, declared: dict[str, np.ndarray]) -> Variables:
    if not design.variant.model.tag_loss:
        return {}
    variables: Variables = {
        f"tags_{before}_to_{after}": ((), chances[..., 0])
        for (before, after), chances in tag_changes(declared).items()
    }
    if design.release_groups:
        none, one = declared["none_at_release"], declared["one_at_release"]
        none = none * [not tags_only for _, tags_only in design.release_groups]
        shares = np.stack([none, (1 - none) * one, (1 - none) * (1 - one)], axis=-1)
        variables["tags_at_release"] = ("release", "tags"), shares
    return variables


def _coordinates(design: Design) -> dict[str, tuple[str, Any]]:
    model, cells = design.variant.model, design.sighting_cells
    first = model.age_classes[0]
    groups = [f"0-{first - 1}", f"{first}+"] if model.resighting == "season_age" else ["all"]
    kinds = SEEN_BY if model.tag_loss else ("tags", *SEEN_BY[1:])
    seen_by, age_group = np.take(kinds, cells["seen_by"]), np.take(groups, cells["adult"])
    by_season = model.resighting != "constant"
    season = np.take(design.seasons, cells["season"]) if by_season else np.full(len(cells), np.nan)
    names = [
        f"{kind}, age {group}, bred {bred}" + (f", {year}" if by_season else "")
        for kind, group, bred, year in zip(seen_by, age_group, cells["bred"], season, strict=True)
    ]
    releases = [
        f"{'pup' if pup else 'older'}, {'tags only' if tags_only else 'chip or brand'}"
        for pup, tags_only in design.release_groups
    ]
    indexes = {
        "season": design.seasons[:-1],
        "age": np.arange(design.n_ages),
        "bred": np.arange(design.n_bred),
        "term": [term.label for term in design.terms],
        "sighting_cell": names,
        "release": releases,
        "tags": [0, 1, 2],
    }
    keys = {"season": season, "bred": cells["bred"], "age_group": age_group, "seen_by": seen_by}
    by_cell = {f"sighting_{key}": ("sighting_cell", np.asarray(v)) for key, v in keys.items()}
    return {name: (name, values) for name, values in indexes.items()} | by_cell
