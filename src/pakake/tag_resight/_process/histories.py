"""A study's histories as one model reads them: with deaths, sites, and lifelong states."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pakake.study import Study
from pakake.tag_resight.encounters import UNKNOWN, Encounters
from pakake.tag_resight.variant import Variant


def encounters_for(variant: Variant, study: Study, histories: pd.DataFrame) -> Encounters:
    """The histories as arrays, with only the columns that this model uses."""
    model, rows = variant.model, histories
    if model.recoveries:
        deaths = rows["found_dead"].groupby(rows["released"].cumsum()).cumsum()
        rows = rows[deaths == rows["found_dead"]]
    if model.movement:
        recorded = rows["released"] | (rows["site_days"] > 0)
        kept = {name: rows[name].where(recorded) for name in ("bred", "tags", "site")}
        rows = rows.assign(days_seen=rows["site_days"], **kept)
    encounters = Encounters.from_histories(rows, study.seasons, variant.ages, bool(model.tag_loss))
    history = rows["released"].to_numpy().cumsum() - 1
    if model.recoveries:
        encounters = replace(
            encounters, found_dead=np.bincount(history, rows["found_dead"]).astype(int)
        )
    if model.movement:
        site = np.full_like(encounters.days, UNKNOWN)
        site[history, rows["season"] - study.seasons[0]] = pd.Index(study.sites).get_indexer(
            rows["site"]
        )
        encounters = replace(encounters, site=site)
    ids = rows["animal_id"][rows["released"]].to_numpy()
    retagged = np.r_[ids[1:] == ids[:-1], False]
    ends_seen = encounters.days[np.arange(len(encounters)), encounters.last] > 0
    if model.pre_breeders or model.hidden_classes:
        # One who is retagged outside the fieldwork starts afresh: her old history lacks the proof
        # that she was alive, and to add it would favour survival.
        encounters = replace(encounters, joined=np.r_[0, (retagged & ends_seen)[:-1]])
    if model.misreads:
        ends_early = encounters.last < len(study.seasons) - 1
        encounters = replace(encounters, handled=1 * (ends_seen & (retagged | ends_early)))
    return encounters


def counted_share(found: Encounters) -> np.ndarray:
    """By season and mark: the share of resighted animals whose tags were counted."""
    row, season = np.nonzero(found.days)
    seen, counted = np.zeros((2, found.days.shape[1], 3))
    np.add.at(seen, (season, found.mark[row]), 1)
    np.add.at(counted, (season, found.mark[row]), found.tags[row, season] != UNKNOWN)
    return np.where(seen > 0, counted / seen.clip(min=1), counted.sum() / max(seen.sum(), 1))
