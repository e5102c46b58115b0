"""The files that a report is made from, each read once."""

import json
from dataclasses import fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
import xarray as xr

from pakake._analyses import plan, require_supported, to_screen
from pakake._declaring import Fit, Plan, Screen, Tables
from pakake._layout import Layout
from pakake._texts import read_table
from pakake.cleaning.breeders import code_breeders
from pakake.config import Config
from pakake.convergence import Convergence
from pakake.fitting._netcdf import text_keys
from pakake.fitting.files import read_posterior
from pakake.jsonfiles import read_json
from pakake.study import Study
from pakake.tag_resight._posterior.by_state import STATE_KEYS


class Results:
    """One report's settings, cleaned data and fits, from its results folder."""

    def __init__(self, config: Config, name: str = "main") -> None:
        self.config, self.name = config, name
        self.settings = config.report(name)
        self.layout = layout = Layout.of_report(config, name)
        self.account = read_json(layout.cleaning("account.json"))
        self.study = Study(**self.account["study"])
        # By fit: the levels of each categorical covariate that its rates are given for.
        self.strata = cache(lambda fit: _read_strata(layout.fit(fit)))
        self.summary = cache(lambda fit: _read_summary(layout.summary(fit), layout.fit(fit)))
        self.checks = cache(lambda fit: read_json(layout.checks(fit)))
        self.provenance = cache(lambda fit: read_json(layout.provenance(fit)))
        # By fit, for those that the plan lists as `maximised`.
        self.maximum = cache(lambda fit: read_json(layout.maximum(fit)))
        self.estimates = cache(lambda fit: _read_summary(layout.estimates(fit), layout.fit(fit)))
        self.posterior = cache(lambda fit: read_posterior(layout.fit(fit)))
        self.check_draws = cache(
            lambda fit: xr.load_dataset(layout.check_draws(fit), engine="h5netcdf")
        )
        self.elpd_by_animal = cache(lambda fit: _read_elpd(layout.check_draws(fit)))
        self.cleaned = cache(lambda table: pd.read_parquet(layout.cleaning(f"{table}.parquet")))
        histories = cache(
            lambda name: code_breeders(self.cleaned("records"), config.breeder_definitions[name])
        )
        self.tables = Tables(self.study, self.cleaned, histories)

    @cached_property
    def plan(self) -> Plan:
        """The fits of the report, with any that the screen of assumptions has added."""
        file = Path(self.layout.screen)
        screened = to_screen(self.config, self.name) and file.exists()
        screen = Screen.read(file) if screened else None
        return plan(self.config, self.name, self.study, screen)

    @cached_property
    def inputs(self) -> dict[str, str]:
        """The hash of each input file, by its name."""
        return read_json(self.layout.cleaning("inputs.json"))

    @cached_property
    def truth(self) -> pd.DataFrame | None:
        """True values, for simulated data that come with them."""
        data = self.settings.data
        return pd.read_csv(data.truth) if data.truth and data.simulated else None

    @property
    def stamp(self) -> str:
        """What every figure and PDF page says of simulated data."""
        partly = "PARTLY " if self.settings.data.published else ""
        return f"{partly}SIMULATED DATA" if self.study.simulated else ""

    def require_supported(self) -> None:
        """Raise PakakeError if these data cannot support the report."""
        require_supported(self.name, self.plan)

    def rows(self, fit: Fit, quantity: str, **keys: Any) -> pd.DataFrame:
        """Summary rows of one quantity. A key of None is not filtered on.

        A categorical covariate that is not named is at its first level. Where a state such as
        `hidden_class` is not named, the rows are those for all living animals.
        """
        table = self.summary(fit)
        chosen = table["quantity"] == quantity
        for name, levels in self.strata(fit).items():
            if name not in keys and table[name][chosen].notna().any():
                keys[name] = levels[0]
        for name in table.columns.intersection(STATE_KEYS).difference([*keys, *self.strata(fit)]):
            if (chosen & table[name].isna()).any():
                chosen &= table[name].isna()
        for key, value in keys.items():
            if value is not None and chosen.any():
                chosen &= table[key] == value
        return table[chosen.fillna(False)]

    def row(self, fit: Fit, quantity: str, **keys: Any) -> pd.Series | None:
        """The one summary row that `rows` gives for these keys, or None."""
        rows = self.rows(fit, quantity, **keys)
        if len(rows) > 1:
            raise AssertionError(f"{quantity} {keys} names {len(rows)} rows")
        return None if rows.empty else rows.iloc[0]

    def true_value(self, quantity: str, **keys: Any) -> float | None:
        """From the simulation's truth. Keys that are missing values are not matched on."""
        if self.truth is None:
            return None
        rows = self.truth[self.truth["quantity"] == quantity]
        for key, value in keys.items():
            rows = rows[rows[key] == value] if key in rows and pd.notna(value) else rows
        return rows["value"].item() if len(rows) == 1 else None

    def convergence(self, fit: Fit) -> Convergence:
        """A fit's worst diagnostics, and so its problems."""
        checks = self.checks(fit)
        return Convergence(**{f.name: checks.get(f.name) for f in fields(Convergence)})


def _read_strata(path: str) -> dict[str, list[str]]:
    with h5netcdf.File(path) as file:
        return json.loads(file["posterior"].attrs.get("strata", "{}"))


def _read_elpd(path: str) -> np.ndarray:
    """Without the rest of the file, which is many times slower to read."""
    with h5netcdf.File(path) as file:
        return file["elpd_loo"][:].astype(float)


def _read_summary(path: str, fit: str) -> pd.DataFrame:
    with h5netcdf.File(fit) as file:
        texts = text_keys(file["posterior"])
    return read_table(path, ("season", "age", "bred", "cohort"), texts)
