"""Write small exports, and clean them."""

import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from pakake.cleaning._study.prepared import prepare
from pakake.cleaning.breeders import code_breeders
from pakake.cleaning.schemas import HISTORIES
from pakake.config import load_config
from pakake.errors import PakakeError
from pakake.resources import ROOT

SHARED = Path(__file__).resolve().parents[2].parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is not present")

AUCKLAND = {
    "data": {
        table: str(SHARED / "simulated_auckland" / f"{table}.csv")
        for table in ("taggings", "sightings", "effort")
    }
    | {"simulated": True},
    "study": {
        "first_season": 1998,
        "sites": ["Sandy Bay"],
        "field_season": ["12-01", "02-28"],
        "sex": "F",
        "min_age": 5,
    },
}
STELLER = {"data": {"histories": str(SHARED / "steller_alaska" / "histories.csv")}}


def write_tables(folder, **tables):
    """Each table's text as a CSV file, and the data section that names them."""
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return {name: str(folder / f"{name}.csv") for name in tables}


def capture_strings(seed, animals=600, transients=0.0, after_seen=0.6, occasions=7):
    """Simulated adults that survive with chance 0.8, and are seen with chance 0.6."""
    rng, strings = np.random.default_rng(seed), []
    for number in range(animals):
        seen, alive = [0] * (number % (occasions - 1)) + [1], rng.random() >= transients
        while len(seen) < occasions:
            alive &= rng.random() < 0.8
            seen.append(int(alive and rng.random() < (after_seen if seen[-1] else 0.6)))
        strings.append("".join(map(str, seen)))
    return pd.DataFrame({"ch": strings})


def cleaned(settings, accept=False):
    prepared = prepare(load_config(settings).cleaning())
    if accept and prepared.refusal:
        raise PakakeError(prepared.refusal)
    prepared.cleaned.rows_read = len(prepared.export.ledger)
    return prepared.cleaned


def histories(result, statuses=("3",)):
    return HISTORIES.validate(code_breeders(result.records, statuses))


def seen(result, *columns):
    """Resightings, as tuples of id, season and the named columns. Unknown is None."""
    rows = histories(result).query("days_seen > 0 and not released")
    rows = rows[["animal_id", "season", *columns]].astype(object)
    return [tuple(row) for row in rows.where(rows.notna(), None).to_numpy()]


def ledger(result, table=None):
    """Each logged row's action and reason, by row number."""
    lines = result.ledger
    if table:
        lines = lines[lines["file"].str.contains(f"{table}.", regex=False)]
    return {line.row: f"{line.action}: {line.reason}" for line in lines.itertuples()}


def recipe(name, file):
    """A configuration from the docs, pointed at the shared copy of its data."""
    settings = yaml.safe_load((ROOT / "docs" / "examples" / f"{name}.yaml").read_text())
    settings["data"]["histories"] = str(SHARED / file)
    if "season_covariates" in settings["data"]:
        settings["data"]["season_covariates"] = str(SHARED / "dipper/flood.csv")
    return settings
