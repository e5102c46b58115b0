"""Sample, summarise and check one task. The workflow and the Python interface share this."""

import io
import json
import logging
from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from pakake._declaring import Task
from pakake.config.models import Checks
from pakake.digests import code_digest, derived_seed, digest
from pakake.engines.choice import Engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.fitting import sampling
from pakake.fitting._netcdf import compact_encoding, netcdf_bytes
from pakake.fitting.family import Analysis, analysis_for
from pakake.fitting.summary import summarise
from pakake.jsonfiles import to_json
from pakake.provenance import software
from pakake.store import Entry, Store
from pakake.tables import data_label

log = logging.getLogger(__name__)
Posterior = Callable[[], xr.Dataset]  # called only if the store lacks what is asked for


class Fitter:
    """Samples, summarises and checks one task, and reuses what the store has."""

    def __init__(self, task: Task, store: Store, data_digest: str) -> None:
        """`data_digest` changes whenever the task's tables do."""
        self._task, self._store, self._data_digest = task, store, data_digest

    @cached_property
    def analysis(self) -> Analysis:
        """The task's model with its data."""
        return analysis_for(self._task)

    def posterior(self, draws: Draws) -> xr.Dataset:
        """The labelled draws, rounded as their file is, so that results are the same from
        either."""
        labelled = self.analysis.posterior(draws)
        return labelled.assign({k: v.astype("float32").astype(float) for k, v in labelled.items()})

    def sample(
        self,
        given: StanInput,
        engine: Engine,
        threads: int | Callable[[], int],
        source: dict[str, Any],
    ) -> tuple[Draws, dict[str, Any]]:
        """The draws and their provenance. `source` has the `scope`, `inputs` and `cleaning`."""
        task = self._task
        simulated = task.tables.study.simulated

        def summary(key: str, draws: Draws) -> pd.DataFrame:
            return self.summary(key, lambda: self.posterior(draws))

        name = task.fit.name
        sampled = sampling.fit(name, given, task.sampler, engine, self._store, summary, threads)
        warnings = []
        if judge := getattr(self.analysis, "warnings", None):
            warnings = judge(summary(sampled.keys[-1], sampled.draws))
        for warning in warnings:
            log.warning("%s", warning)
        return sampled.draws, {
            "fit": name,
            "scope": source["scope"],
            "simulated": simulated,
            "inputs": source["inputs"],
            "configuration": {"model": task.model, **source["cleaning"]},
            "engine": engine.label,
            "configured_seed": task.sampler.seed,
            "sampler": sampled.settings.model_dump(),
            "keys": sampled.keys,
            "retries": list(sampled.retries),
            "diagnosis": sampled.diagnosis,
            "cpu_seconds": sampled.cpu_seconds,
            "convergence": asdict(sampled.convergence),
            "warnings": warnings,
            **software(),
        }

    def summary(self, draws_key: str, posterior: Posterior) -> pd.DataFrame:
        """The summary table of the draws with this key.

        It is stored, because judging convergence needs it before anyone asks for it.
        """

        def compute() -> Entry:
            draws, analysis = posterior(), self.analysis
            table = summarise(analysis.quantities(draws), analysis.log_prior(draws))
            return {"table.parquet": table.to_parquet()}

        entry = self._store.fetch("summaries", self._key(draws_key), compute)
        return pd.read_parquet(io.BytesIO(entry["table.parquet"]))

    def checks(
        self, provenance: dict[str, Any], posterior: Posterior, given: StanInput, settings: Checks
    ) -> tuple[dict[str, Any], bytes]:
        """Headline figures, and a netCDF file of the draws behind them."""
        label = data_label(provenance["simulated"])

        def compute() -> Entry:
            seed = derived_seed(self._task.sampler.seed, self._task.fit.name, "checks")
            headline, draws = self.analysis.check(posterior(), settings, seed, given)
            file = netcdf_bytes(draws.assign_attrs(data=label), compact_encoding(draws))
            return {"headline.json": to_json(headline).encode(), "draws.nc": file}

        key = self._key(provenance["keys"][-1], settings, label)
        entry = self._store.fetch("checks", key, compute)
        headline = json.loads(entry["headline.json"]) | provenance["convergence"]
        return headline | {"data": label}, entry["draws.nc"]

    def _key(self, draws_key: str, *settings: object) -> str:
        """For what is computed from draws. It starts like their key, so pruning can pair them."""
        task = self._task
        code = code_digest(f"pakake.{task.family}.analysis", __name__)
        population = task.female_share, task.max_age
        rest = digest(draws_key, task.model, population, self._data_digest, code, *settings)
        return f"{draws_key[:16]}-{rest}"
