"""What the studies share: the simulated example, and how results are shown."""

import os
import platform
import re
from pathlib import Path
from typing import Any

import pandas as pd

import pakake
from pakake.config._files import overlaid

OUTPUT = Path("results/benchmarks")


def example_study(
    settings: dict[str, Any], store: Path | None = None
) -> tuple[pakake.Study, pd.DataFrame]:
    """A simulated export, and its truth."""
    settings = overlaid({"sampler": {"engine": "stanli"}}, settings)
    study = pakake.read(settings, store=store, progress=False)
    return study, pd.read_csv(str(study.config.data.truth))


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def show(name: str, table: pd.DataFrame, data: str = "simulated") -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    table.assign(data=data).to_csv(OUTPUT / f"{name}.csv", index=False)
    print(f"\n{name} ({data} data; {hardware()})")
    print(table.to_string(index=False, float_format="{:.4g}".format), flush=True)
