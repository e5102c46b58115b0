"""Numbers from the catch, where unmarked animals are caught as marked ones are, and then marked."""

import numpy as np
import pandas as pd
import xarray as xr

from pakake.tag_resight._process.study import AtDraw, StudyArrays, at_draws
from pakake.tag_resight.design import Design
from pakake.tag_resight.encounters import TAG


def numbers_by_season(
    design: Design, histories: pd.DataFrame, is_male: pd.Series, posterior: xr.Dataset, seed: int
) -> dict[int, dict[str, np.ndarray]]:
    """By season and quantity, for each draw: the catch, and those that were missed for it (Horvitz
    and Thompson). `is_male` is by animal id. A season needs marked animals to have any."""
    study, rng = StudyArrays.of(design, histories), np.random.default_rng(seed)
    chances = _chance_of_capture(study, list(at_draws(study, posterior, posterior.sizes["draw"])))
    caught = histories[histories["released"] | (histories["days_seen"] > 0)]
    caught = caught.drop_duplicates(["animal_id", "season"])
    kinds = pd.DataFrame({"season": caught["season"], "male": caught["animal_id"].map(is_male)})
    kinds["adult"] = design.is_adult(caught["age"].fillna(0).astype(int))
    numbers = {}
    for season, own in kinds.groupby("season"):
        by_kind = {}
        for (male, adult), catch in own.groupby(["male", "adult"]).size().items():
            seen, alive = chances[:, design.seasons.index(season)].transpose(3, 0, 1, 2)
            # Where the model has no marked animal of her kind, she is caught as any other is.
            of_kind = slice(None), int(male), int(adult)
            if alive[of_kind].all():
                chance = seen[of_kind] / alive[of_kind]
            else:
                chance = seen.sum(axis=(1, 2)) / alive.sum(axis=(1, 2)).clip(min=1e-300)
            if (chance > 0).all():
                by_kind[male, adult] = catch + rng.negative_binomial(catch, chance.clip(1e-6, 1))
        if by_kind:
            none = np.zeros(len(chances), int)
            numbers[season] = {
                "animals": sum(by_kind.values(), none),
                "females": sum((n for (male, _), n in by_kind.items() if not male), none),
                "mature_females": by_kind.get((False, True), none),
            }
    return numbers


def _chance_of_capture(study: StudyArrays, draws: list[AtDraw]) -> np.ndarray:
    """By draw, season, whether male and whether adult: the marked animals that are expected to be
    seen, and to be alive and still known by a mark. Each is followed from her first release."""
    arcs, groups, releases = study.compiled.arcs, study.groups, study.first_releases
    entries, states = study.compiled.recording.releases, study.compiled.states.items
    taken = np.array([draw.chances.taken for draw in draws])
    missed = np.array([draw.chances.overlooked for draw in draws])[:, arcs.detection]
    by_days, n_seasons = np.array([draw.chances.by_days for draw in draws]), releases.days.shape[1]
    record = releases.record[np.arange(len(releases.first)), releases.first]
    keys = releases.group, releases.mark, releases.first, record, releases.release_days
    kinds, sizes = np.unique(np.column_stack(keys), axis=0, return_counts=True)
    totals, into = np.zeros((len(draws), n_seasons, 2, 2, 2)), np.eye(len(states))
    for (group, mark, first, written, days), size in zip(kinds, sizes, strict=True):
        by_tags = mark == TAG and study.design.variant.model.tag_loss
        known = np.array([s.alive and not s.emigrated and (s.tags or not by_tags) for s in states])
        kind = groups.release[group, mark, first]
        ways = slice(*entries.bounds[kind, written : written + 2])
        animals = size * by_days[:, entries.chance[ways], days] @ into[entries.value[ways]]
        for t in range(first + 1, n_seasons):
            bounds = arcs.bounds[groups.context[group, mark, t]].astype(int)
            own = slice(bounds[0], bounds[-1])
            flow = animals.repeat(np.diff(bounds), axis=1) * taken[:, own]
            seen = flow * (1 - missed[:, own])
            animals = seen @ into[arcs.if_seen[own]] + (flow - seen) @ into[arcs.if_unseen[own]]
            male, adult = not groups.female[group], t - groups.birth[group] >= groups.adult_age
            if groups.searched[group, t]:
                both = np.column_stack([seen.sum(axis=1), animals @ (known > 0)])
                totals[:, t, int(male), int(adult)] += both
    return totals
