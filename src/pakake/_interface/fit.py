"""A fitted model, whether sampled just now or opened from a results folder."""

import json
import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pakake._analyses import life_cycle_of
from pakake._interface.showing import SIMULATED, Shown
from pakake._texts import read_table
from pakake.convergence import Convergence
from pakake.errors import PakakeError
from pakake.fitting._columns import IDENTIFIED
from pakake.fitting._netcdf import text_keys
from pakake.fitting.files import SAMPLE, read_posterior
from pakake.fitting.summary import STATISTICS
from pakake.jsonfiles import read_json
from pakake.pipeline._record.files import ASIDE

_MOST_ROWS_SHOWN = 24
Checked = tuple[dict[str, Any], xr.Dataset]


class ConvergenceWarning(UserWarning):
    """A fit has not converged, so its results cannot be relied on."""


class Fit(Shown):
    """Made by `Study.fit` and `open_fit`.

    Attributes:
        name: The definition and the model, such as `strict/classes_zi`.
        posterior: The draws, by `chain`, `draw` and each quantity's own keys.
        sample_stats: The sampler's record of each draw, such as `diverging`.
        notes: What was left out of the model for these data, and any doubts about the fit.
        provenance: The settings, input hashes, seeds and versions that made it.
    """

    def __init__(
        self,
        posterior: xr.Dataset,
        sample_stats: xr.Dataset,
        summary: Callable[[], pd.DataFrame],
        checks: Callable[[], Checked],
        notes: list[str],
    ) -> None:
        self.posterior, self.sample_stats, self.notes = posterior, sample_stats, notes
        self.provenance: dict[str, Any] = json.loads(posterior.attrs["provenance"])
        self.name: str = self.provenance["fit"]
        self._summarise, self._check = summary, checks
        if not self.converged:
            warnings.warn(f"{self.name}: {self._verdict()}", ConvergenceWarning, stacklevel=3)
        for warning in self.provenance.get("warnings", ()):
            self.notes.append(warning)
            warnings.warn(f"{self.name}: {warning}", stacklevel=3)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each quantity and combination of its keys."""
        return self._summarise()

    @property
    def checks(self) -> dict[str, Any]:
        """Deviances, p-values and convergence. They are computed on first use."""
        return self._checked[0]

    @property
    def check_draws(self) -> xr.Dataset:
        """The replicates and sampled states behind `checks`."""
        return self._checked[1]

    @property
    def converged(self) -> bool:
        """Whether R-hat and bulk ESS are within their limits, and no transition diverged."""
        return not self._convergence.problems

    def growth_rate(self, season: int | None = None) -> xr.DataArray:
        """Draws of the yearly growth rate, by `chain`, `draw` and any groups.

        Args:
            season: The one that starts the interval whose rates are to hold. By default each rate
                is its mean over the seasons that identify it, as on the first page.
        """
        return life_cycle_of(self.posterior, season).growth_rate()

    def projection_matrix(
        self, season: int | None = None, draws: int | None = None
    ) -> xr.DataArray:
        """Draws of the matrix for females who are counted just after the births.

        Its last dimensions are `stage` and `from_stage`, whose coordinates give each one's age and
        state. Its dominant eigenvalue is `growth_rate`.

        Args:
            season: As for `growth_rate`.
            draws: How many to take from each chain, to save memory. By default all.
        """
        return life_cycle_of(self.posterior, season).projection_matrix(draws)

    @cached_property
    def _checked(self) -> Checked:
        return self._check()

    @property
    def _convergence(self) -> Convergence:
        return Convergence(**self.provenance["convergence"])

    def _verdict(self) -> str:
        judged = self._convergence
        if self.converged:
            return f"Converged: R-hat {judged.max_rhat:.3f}, bulk ESS {judged.min_ess_bulk:,.0f}."
        advice = self.provenance.get("diagnosis") or "Raise sampler.draws or sampler.target_accept."
        return f"NOT CONVERGED: {'; '.join(judged.problems)}. Do not rely on it. {advice}"

    def _lines(self) -> list[str]:
        chains, draws = (self.posterior.sizes[name] for name in SAMPLE)
        engine = self.provenance["engine"]
        title = f"Fit {self.name}: {chains} chains of {draws:,} draws, by {engine}"
        label = [SIMULATED] if self.provenance["simulated"] else []
        return [title, *label, self._verdict(), *self.notes, "Some rows of .summary:"]

    def _table(self) -> pd.DataFrame:
        """The quantities that are not by season, once for each run of ages that share a value."""
        try:
            rows = self.summary
        except PakakeError:
            return pd.DataFrame()
        rows = rows[rows["season"].isna() & ~rows["quantity"].str.contains("^any_season|_below_1$")]
        rows = rows[rows["sd"] > 0].drop_duplicates(["quantity", "bred", "mean", "sd"])
        rows = rows[rows.groupby("quantity")["mean"].transform("size") <= _MOST_ROWS_SHOWN / 4]
        rows = rows.head(_MOST_ROWS_SHOWN).dropna(axis=1, how="all")
        keys = [name for name in rows if name not in (*STATISTICS, IDENTIFIED, "data")]
        return rows[keys].astype(object).fillna("").join(rows[["q50", "q2.5", "q97.5"]])


def open_fit(path: Path | str) -> Fit:
    """Open a fit that the workflow wrote.

    Args:
        path: A file such as `results/fits/strict/classes.nc`. Its summary and checks are read
            from the same results folder, when they are first used.
    """
    path = Path(path).expanduser()
    try:
        posterior = read_posterior(path)
        statistics = xr.load_dataset(path, group="sample_stats", engine="h5netcdf")
    except (OSError, KeyError, ValueError):
        damaged = "is not a fit that pakake wrote, or is damaged"
        problem = f"{path} {damaged if path.exists() else 'does not exist'}"
        raise PakakeError(f"{problem}. Name a file like results/fits/strict/classes.nc.") from None
    provenance = json.loads(posterior.attrs["provenance"])

    def beside(folder: str, extension: str) -> Path:
        file = path.absolute().parent.parent.parent / folder / f"{provenance['fit']}.{extension}"
        if not file.is_file():
            raise PakakeError(f"{path} has no {file} with it. Ask the workflow for that file.")
        return file

    def require_own(same: bool, file: Path) -> None:
        if not same:
            raise PakakeError(f"{file} is of another fit than {path}. Run the workflow again.")

    def summary() -> pd.DataFrame:
        file = beside("summaries", "csv")
        table = read_table(file, ("season", "age", "bred"), text_keys(posterior))
        # A summary may have left some rows of a variable out, but none has made any up.
        listed = (name for name in posterior if (table["quantity"] == name).any())
        require_own(any(_has_means(posterior[name], table) for name in listed), file)
        return table

    def checks() -> Checked:
        file = beside("checks", "json")
        headline = read_json(file)
        require_own(provenance["convergence"].items() <= headline.items(), file)
        return headline, xr.load_dataset(beside("checks", "nc"), engine="h5netcdf")

    notes = []
    if ASIDE in path.absolute().parts:
        notes.append("OUT OF DATE: its data or settings have since changed.")
        warnings.warn(f"{path}: {notes[0]}", stacklevel=2)
    return Fit(posterior, statistics, summary, checks, notes)


def _has_means(draws: xr.DataArray, summary: pd.DataFrame) -> bool:
    """Whether each of this variable's rows in the summary has the mean of some of its draws."""
    rows = summary[(summary["quantity"] == draws.name) & (summary["sd"] > 0)]
    means = draws.mean(SAMPLE).to_numpy().ravel()
    alike = np.isclose(rows[["mean"]].to_numpy(), means, rtol=1e-6)
    return bool(len(rows) and alike.any(axis=1).all())
