"""Write the simulated example: a raw export with a field database's dirt, and its truth."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pakake.config.schema import Example
from pakake.simulation import _population, _sites, truth
from pakake.simulation._other_examples import WRITERS
from pakake.simulation.colony import Colony, simulate_colony
from pakake.simulation.truth import Season
from pakake.tables import write_csv


def write_examples(folder: Path, settings: Example) -> None:
    """The main export, and in a folder each the data of the reports that have their own."""
    write_example(folder, settings)
    for name, write in WRITERS.items():
        write(folder / name, settings)


def write_example(folder: Path, settings: Example) -> None:
    """Write the main example's tables, and its truth, as CSV files in this folder."""
    years = range(truth.FIRST_COHORT, max(settings.last_season, truth.LAST_COHORT) + 1)
    warmth = {y: np.random.default_rng([settings.seed, y, 0, 1]).normal(0, 0.8) for y in years}
    warmth = {year: round(anomaly, 2) for year, anomaly in warmth.items()}
    seasons = {
        year: replace(
            Season.draw(settings.seed, year, settings.model),
            survival_shift=settings.effects.sea_temperature * warmth[year],
            pup_effect=settings.effects.pup,
            first_breeding=settings.first_breeding,
        )
        for year in years
    }
    born = _population.female_pups(seasons, settings.scale)
    seasons = {year: season for year, season in seasons.items() if year <= settings.last_season}
    warmth = {year: warmth[year] for year in seasons}
    colony = simulate_colony(seasons, settings.seed, settings.scale, settings, born)
    sightings = _in_order(colony.sightings)
    season = (sightings["date"] + pd.DateOffset(months=6)).dt.year
    dirty = [
        _with_dirt(records, np.random.default_rng([settings.seed, year, 0]))
        for year, records in sightings.groupby(season)
    ]
    effort = [
        {"season": year, "days": days, **({"site": site} if settings.sites > 1 else {})}
        for year, one in seasons.items()
        for site, days in zip(
            _sites.SITES, _sites.searched(one, settings.sites).sum(axis=1), strict=False
        )
        if len(one.field_days)
    ]
    tables = {
        "taggings": _in_order(colony.taggings),
        "sightings": pd.concat(dirty),
        "effort": pd.DataFrame(effort),
        "pup_production": pd.DataFrame(colony.pups_born.items(), columns=["season", "pups"]),
        "ocean": pd.DataFrame(warmth.items(), columns=["season", "sea_temperature"]),
        "births": pd.concat(colony.births),
        "truth": _truth(seasons, colony, settings),
    }
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv", simulated=True)


def _in_order(parts: list[pd.DataFrame]) -> pd.DataFrame:
    records = pd.concat([part for part in parts if len(part)], ignore_index=True)
    return records.sort_values(["date", "animal_id"], ignore_index=True)


def _with_dirt(records: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Add rows that cleaning must remove, and vary spellings. The true histories stay the same."""
    live = records[records["dead"] == ""]

    def some(share: float) -> pd.DataFrame:
        return live[rng.random(len(live)) < share]

    winter = some(0.01).assign(date=lambda rows: rows["date"] + pd.Timedelta(days=95))
    misread = some(0.003).assign(animal_id=lambda rows: rows["animal_id"] + "?")
    padded = some(0.002).loc[lambda rows: rows["animal_id"].str.startswith("0")]
    stripped = padded.assign(animal_id=padded["animal_id"].str.lstrip("0"))
    extra = [some(0.01), some(0.01).assign(site="Simulated Reef"), winter, misread, stripped]
    dirty = _in_order([records, *extra, some(0.001).assign(undated=True)])
    dirty["date"] = dirty["date"].dt.strftime("%Y-%m-%d")
    if "undated" in dirty:
        dirty["date"] = dirty["date"].mask(dirty.pop("undated").notna(), "see notebook")
    in_capitals = rng.random(len(dirty)) < 0.02
    dirty["site"] = dirty["site"].mask(in_capitals, dirty["site"].str.upper() + " ")
    return dirty


def _truth(seasons: dict[int, Season], colony: Colony, settings: Example) -> pd.DataFrame:
    rows = list(colony.alive)
    for year in range(truth.FIRST_SURVEY, max(seasons)):
        for age in range(max(seasons) - truth.FIRST_COHORT + 1):
            for bred in range(1 + (age >= truth.CLASS_BOUNDS[0])):
                keys = {"season": year, "age": age, "bred": bred}
                for rate in ("survival", "breeding"):
                    value = getattr(seasons[year], rate)(age)[bred]
                    rows.append({"quantity": rate, **keys, "value": value})
                if settings.first_breeding and not bred:
                    value = _population.recruitment(seasons[year], age)
                    rows.append({"quantity": "first_breeding", **keys, "value": value})
    for before, after in () if settings.tag_ageing else ((1, 0), (2, 0), (2, 1)):
        value = truth.TAG_CHANGE[before, after]
        rows.append({"quantity": f"tags_{before}_to_{after}", "value": value})
    names = ["season", "age", "bred", "cohort"]
    table = pd.DataFrame(rows, columns=["quantity", *names, "value"])
    return table.astype(dict.fromkeys(names, "Int64"))
