"""What an engine hands back."""

import io
from dataclasses import dataclass
from typing import Self

import numpy as np

# Stan's names for the sampler's own columns, and ArviZ's.
STATISTICS = {
    "lp__": "lp",
    "accept_stat__": "acceptance_rate",
    "stepsize__": "step_size",
    "treedepth__": "tree_depth",
    "n_leapfrog__": "n_steps",
    "divergent__": "diverging",
    "energy__": "energy",
}


@dataclass(frozen=True)
class Draws:
    columns: list[str]  # as in CmdStan's CSV
    values: np.ndarray  # by chain, draw and column
    cpu_seconds: float  # warm-up included

    def __getitem__(self, name: str) -> np.ndarray:
        """A vector variable by chain, draw and element. One of size 0 has no columns."""
        chosen = [i for i, column in enumerate(self.columns) if column.split("[")[0] == name]
        return self.values[:, :, chosen]

    def labelled(self, dimensions: dict[str, str | None]) -> dict[str, tuple[tuple, np.ndarray]]:
        """Variables for a Dataset, given each one's dimension (None for a single value)."""
        return {
            name: (("chain", "draw", by), self[name])
            if by
            else (("chain", "draw"), self[name][..., 0])
            for name, by in dimensions.items()
            if self[name].size
        }

    @property
    def parameters(self) -> np.ndarray:
        return self.values[:, :, [not column.endswith("__") for column in self.columns]]

    @property
    def statistics(self) -> dict[str, np.ndarray]:
        found = {ours: self[stans][:, :, 0] for stans, ours in STATISTICS.items()}
        return found | {"diverging": found["diverging"].astype(bool)}

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, columns=self.columns, values=self.values, cpu_seconds=self.cpu_seconds)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content)) as saved:
            return cls(saved["columns"].tolist(), saved["values"], float(saved["cpu_seconds"]))
