"""Everything that stan/tag_resight.stan needs for one variant and study."""

from dataclasses import replace
from typing import Any

import numpy as np

from pakake.engines.inputs import StanInput
from pakake.tag_resight._effects import stacked_rows
from pakake.tag_resight._priors import beta_prior, survival_contrasts
from pakake.tag_resight.design import TWO_TAGS, Design
from pakake.tag_resight.geometry import _whitened, geometry
from pakake.tag_resight.table import Compiler

PROGRAM = "tag_resight"
_SD_OF_TWO_MODES = 1.6  # of an empty sighting cell, of which a pilot may find only one
_SD_OF_A_UNIFORM_LOGIT = 1.8
_SHARE_OF_BINOMIAL_INFORMATION = 0.6  # that is left when states and presence are hidden


def stan_input(design: Design) -> StanInput:
    compiler = Compiler(design)
    data = compiler.compile().stan_data()
    data |= _regression(design, compiler) | _sighting(design, compiler) | _tags(design)
    data |= _options(design, compiler)
    data |= _pooling(design, data)
    # Missed pups trade off against breeding and sighting. A dense metric follows that ridge.
    model = design.variant.model
    metric = "dense_e" if model.missed_pups and model.pooled_sighting else "diag_e"
    given = StanInput.build(PROGRAM, data, _guess(data), metric)
    empty = np.array(data["place_among_empty"])[: data["n_separate"]] > 1
    return replace(given, least_sd={"sighting_logit": (_SD_OF_TWO_MODES * empty).tolist()})


def _regression(design: Design, compiler: Compiler) -> dict[str, Any]:
    model = design.variant.model
    prior = model.priors.age_term
    shape = geometry(design, prior.sd)
    fixed = [term for term in design.terms if term.kind != "knot"]
    shapes = [beta_prior(model.priors, term) for term in fixed]
    betas, contrasts = [one for one in shapes if one], survival_contrasts(design)
    return {
        "n_fixed": len(fixed),
        "n_term": len(design.terms),
        "n_random": len(shape.group),
        "n_knot_sd": len(design.knot_groups),
        "n_year_sd": len(design.year_groups),
        "mixing": shape.mixing,
        "fixed_centre": shape.centre,
        "random_group": shape.group + 1,
        "random_information": shape.information,
        "n_beta": len(betas),
        "fixed_by_prior": np.argsort([not one for one in shapes], kind="stable") + 1,
        "level_prior_a": [a for a, _ in betas],
        "level_prior_b": [b for _, b in betas],
        "n_contrast": len(contrasts),
        "contrast_first": [first + 1 for first, _ in contrasts],
        "contrast_second": [second + 1 for _, second in contrasts],
        "contrast_sd": model.priors.survival_contrast_sd or 1,
        "fixed_prior_mean": [prior.mean * (term.kind == "level") for term in fixed],
        "fixed_prior_sd": prior.sd,
        "knot_sd_scale": model.knot_sd_scale,
        "year_sd_max": model.priors.year_sd_max,
        "n_age_row": len(compiler.age_rows),
        "age_design": compiler.age_rows,
        "n_rate": len(compiler.rate.keys),
        "rate_age_row": compiler.rate.column(0),
        "rate_year": compiler.rate.column(1, offset=2),
        "rate_effect_row": compiler.rate.column(2),
        **_matrix("rate", stacked_rows(design.effects)),
    }


def _sighting(design: Design, compiler: Compiler) -> dict[str, Any]:
    priors = design.variant.model.priors
    n_two_tag = int((design.sighting_cells["seen_by"] == TWO_TAGS).sum())
    empty, effort = design.empty_cells
    place = np.zeros(len(design.sighting_cells) - n_two_tag, int)
    place[empty] = np.arange(1, len(empty) + 1)
    return {
        "n_empty": len(empty),
        "empty_cell": empty + 1,
        "place_among_empty": place + 1,
        "empty_knee": (-0.6 - np.log(effort)).round(3),  # so that p is then 4 in a season's days
        "n_sighting": len(design.sighting_cells) - n_two_tag,
        "n_two_tag": n_two_tag,
        "n_availability": len(design.availability_labels),
        "days_seen": compiler.seen,
        "days_missed": compiler.missed,
        "log_binomial_coefficients": compiler.log_constant,
        "n_miss": len(compiler.miss.keys),
        "miss_cell": compiler.miss.column(0),
        "miss_availability": compiler.miss.column(1, offset=2),
        "miss_effort": compiler.miss.column(2, offset=0),
        "n_ratio": len(compiler.ratio.keys),
        "ratio_cell": compiler.ratio.column(0),
        "ratio_reference": compiler.ratio.column(1),
        "ratio_days": compiler.ratio.column(2, offset=0),
        "ratio_effort": compiler.ratio.column(3, offset=0),
        "sighting_prior": priors.sighting,
        "availability_prior": priors.availability,
        "log_odds_ratio_sd": priors.log_odds_ratio_sd,
    }


def _pooling(design: Design, data: dict[str, Any]) -> dict[str, Any]:
    """Pooled sighting: a level for each kind of animal, an effect of each season, and a deviation
    for each cell. Without it, each of these has no members."""
    model = design.variant.model
    cells = design.sighting_cells[: data["n_sighting"] * model.pooled_sighting]
    level = cells.groupby(["seen_by", "adult", "bred"]).ngroup().to_numpy()
    season = cells.groupby("season").ngroup().to_numpy()
    n_level, n_season = len(set(level)), len(set(season))
    predictors = np.hstack([np.eye(n_level)[level], np.eye(n_season)[season], np.eye(len(cells))])
    seen, missed = (days[: len(cells)] for days in _rough_days(data))
    shape = _whitened(
        predictors,
        weight=_SHARE_OF_BINOMIAL_INFORMATION * seen * missed / (seen + missed),
        guess=np.log(seen / missed),
        prior=np.repeat(
            [_SD_OF_A_UNIFORM_LOGIT, model.priors.sighting_season_sd], [n_level, n_season]
        ),
        group=np.zeros(len(cells), int),
    )
    return {
        "n_separate": data["n_sighting"] - len(cells),
        "n_pooled_level": n_level,
        "n_pooled_season": n_season,
        "pooled_level": level + 1,
        "pooled_season": season + 1,
        "pooled_mixing": shape.mixing.ravel("F"),
        "pooled_centre": shape.centre,
        "pooled_information": shape.information,
        "sighting_season_sd": model.priors.sighting_season_sd,
        "sighting_deviation_scale": model.priors.sighting_deviation_scale,
    }


def _options(design: Design, compiler: Compiler) -> dict[str, Any]:
    model, priors = design.variant.model, design.variant.model.priors
    by_days = model.missed_pups and design.counts_days
    return {
        **_matrix("sighting", design.effects.rows("sighting")),
        **_matrix("recording", design.effects.rows("pup_recorded")),
        "n_shifted": len(compiler.shifted.keys),
        "shifted_cell": compiler.shifted.column(0),
        "shifted_effect_row": compiler.shifted.column(1),
        "shifted_sign": compiler.shifted.column(2, offset=0),
        "has_memory": model.presence_memory,
        "n_presence": len(compiler.presence.keys),
        "presence_class": compiler.presence.column(0),
        "presence_sign": compiler.presence.column(1, offset=0),
        "missed_pups": model.missed_pups,
        "by_days": by_days,
        "n_recorded": len(compiler.recorded.keys),
        "recorded_log_days": np.log(compiler.recorded.column(0, offset=0)).round(12),
        "recorded_effect_row": compiler.recorded.column(1),
        "n_weight": len(compiler.weight.keys),
        "weight_log_days": np.log(compiler.weight.column(0, offset=0)).round(12),
        "effect_sd": priors.effect_sd,
        "memory_sd": priors.presence_memory_sd,
        "recorded_prior": priors.pup_recorded,
        "exponent_prior": [priors.days_exponent.mean, priors.days_exponent.sd],
    }


def _matrix(name: str, rows: np.ndarray) -> dict[str, Any]:
    """By column, as JSON has no form for a matrix without columns."""
    return {
        f"n_{name}_row": len(rows),
        f"n_{name}_effect": rows.shape[1],
        f"{name}_design": rows.ravel("F"),
    }


def _tags(design: Design) -> dict[str, Any]:
    model = design.variant.model
    return {
        "tag_loss": int(bool(model.tag_loss)),
        "n_tag_rate": {False: 0, "independent": 1, True: 3}[model.tag_loss],
        "one_tag_prior": model.priors.one_tag,
        "two_tags_prior": model.priors.two_tags,
        "n_release": len(design.release_groups),
        "release_can_be_untagged": [int(not tags_only) for _, tags_only in design.release_groups],
    }


def _rough_days(data: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """Days seen and days missed, by sighting cell."""
    free, two_tag = data["n_sighting"], data["n_two_tag"]
    cell = np.r_[np.arange(free), np.arange(two_tag)]
    cell = np.r_[cell, cell[np.array(data["shifted_cell"], int) - 1]]
    seen = np.bincount(cell, data["days_seen"]) + 0.5
    # The sums leave out seasons in which she went unseen, so add some misses.
    missed = np.bincount(cell, data["days_missed"]) + 0.5 * seen
    missed[seen < 1] = 1 + missed.sum() / seen.sum()
    return seen, missed


def _guess(data: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    seen, missed = _rough_days(data)
    separate, pooled = slice(data["n_separate"]), len(data["pooled_level"])
    centre, spread = np.log(seen / missed), np.sqrt(1 / seen + 1 / missed)
    empty = np.array(data["empty_cell"], int) - 1
    centre[empty], spread[empty] = data["empty_knee"], 0.8
    scale = min(1, 6 / np.sqrt(seen.sum()))
    return {
        "fixed_raw": (np.zeros(data["n_rate_effect"] + data["n_fixed"]), 1),
        "random_raw": (np.zeros(data["n_random"]), 1),
        "knot_sd_raw": (np.zeros(data["n_knot_sd"]), 1),
        "year_sd_raw": (np.zeros(data["n_year_sd"]), 1),
        "sighting_logit": (centre[separate], spread[separate]),
        "pooled_fixed_raw": (np.zeros(len(data["pooled_centre"])), 1),
        "pooled_deviation_raw": (np.zeros(pooled), 1),
        "pooled_sd_raw": (np.full(min(pooled, 1), -0.5), 0.7),
        "log_odds_ratio": (np.zeros(min(data["n_two_tag"], 1)), scale / 2),
        "availability_logit": (np.ones(data["n_availability"]), 0.3),
        "tag_logit": (np.full(data["n_tag_rate"], -2.0), 2 * scale),
        "release_logit": (np.zeros(2 * data["n_release"]), 1),
        "sighting_effect": (np.zeros(data["n_sighting_effect"]), scale),
        "recording_effect": (np.zeros(data["n_recording_effect"]), 0.2),
        "memory": (np.zeros(1 * data["has_memory"]), 0.3),
        "recording_raw": (np.zeros(1 * data["missed_pups"]), 1),
        "exponent_raw": (np.full(1 * data["by_days"], 0.5), 0.2),
        "weight_raw": (np.full(1 * (data["n_weight"] > 0) * (1 + data["by_days"]), -0.5), 0.3),
    }
