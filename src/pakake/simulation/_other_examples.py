"""The reports that have simulated data of their own, and what writes each."""

from collections.abc import Callable
from pathlib import Path

from pakake.config.schema import Example
from pakake.simulation.integrated import write_integrated
from pakake.simulation.lifetime import write_lifetime
from pakake.simulation.pupping import write_pupping

WRITERS: dict[str, Callable[[Path, Example], None]] = {
    "integrated": lambda to, how: write_integrated(to, how.seed, how.scale, how.published_series),
    "pupping": lambda to, how: write_pupping(to, how.seed, how.scale),
    "lifetime": lambda to, how: write_lifetime(to, how.seed, how.scale),
}
