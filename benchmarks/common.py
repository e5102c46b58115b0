"""What the studies share: the simulated example as a design, and how results are shown."""

import os
import platform
import re
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from pakake.cleaning.breeders import code_breeders
from pakake.cleaning.clean import clean
from pakake.config import load_config
from pakake.reading.export import read_export
from pakake.simulation.example import write_example
from pakake.study import Study
from pakake.tag_resight.variant import Variant, reduce_model

OUTPUT = Path("results/benchmarks")


def example_study(
    priors: dict[str, Any] | None = None, **example: Any
) -> tuple[Variant, Study, pd.DataFrame, pd.DataFrame]:
    """The true model, and a simulated export's study, strict histories and truth."""
    with tempfile.TemporaryDirectory() as folder:
        config = load_config({"results": folder, "example": example, "priors": priors})
        write_example(Path(folder) / "example", config.example)
        cleaned = clean(read_export(config.data), config.cleaning())
        truth = pd.read_csv(str(config.data.truth))
    variant = reduce_model(config.models["classes_zi"], cleaned.study, "strict")
    histories = code_breeders(cleaned.records, config.breeder_definitions["strict"])
    return variant, cleaned.study, histories, truth


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def show(name: str, table: pd.DataFrame) -> None:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    table.assign(data="simulated").to_csv(OUTPUT / f"{name}.csv", index=False)
    print(f"\n{name} (simulated data; {hardware()})")
    print(table.to_string(index=False, float_format="{:.4g}".format), flush=True)
