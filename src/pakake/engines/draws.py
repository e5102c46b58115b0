"""What an engine hands back."""

import io
from dataclasses import dataclass
from typing import Any, Self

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
    """The draws of one run of the sampler, with its own statistics among the columns."""

    columns: list[str]  # as in CmdStan's CSV
    values: np.ndarray  # by chain, draw and column
    cpu_seconds: float  # warm-up included
    unthinned: "Draws | None" = None  # the sampler's own columns of every transition, if thinned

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
        """The values by chain, draw and column, without the sampler's own columns."""
        return self.values[:, :, [not column.endswith("__") for column in self.columns]]

    @property
    def statistics(self) -> dict[str, np.ndarray]:
        """The sampler's own columns under ArviZ's names, each by chain and draw."""
        by_name = {ours: self[stans][:, :, 0] for stans, ours in STATISTICS.items()}
        return by_name | {"diverging": by_name["diverging"].astype(bool)}

    @property
    def transitions(self) -> dict[str, np.ndarray]:
        """The statistics of every transition after warm-up, whether or not its draw was kept."""
        return (self.unthinned or self).statistics

    def thinned(self, thin: int) -> Self:
        """Every `thin`th draw, marked as divergent if any transition that it stands for was."""
        if thin == 1:
            return self
        own = [self.columns.index(name) for name in STATISTICS]
        every = self.unthinned or Draws(list(STATISTICS), self.values[:, :, own], 0)
        kept, flag = self.values[:, ::thin].copy(), self.columns.index("divergent__")
        kept[..., flag] = self.values[..., flag].reshape(len(kept), -1, thin).max(axis=2)
        return type(self)(self.columns, kept, self.cpu_seconds, every)

    def followed_by(self, more: "Draws") -> Self:
        """These draws and then `more`, as one run that took the CPU time of the later part."""
        every = self.unthinned and more.unthinned and self.unthinned.followed_by(more.unthinned)
        values = np.concatenate([self.values, more.values], axis=1)
        return type(self)(self.columns, values, more.cpu_seconds, every)

    def to_bytes(self) -> bytes:
        """The content of an .npz file, which `from_bytes` reads."""
        buffer = io.BytesIO()
        arrays: dict[str, Any] = {"columns": self.columns, "values": self.values}
        arrays |= {"unthinned": self.unthinned.values} if self.unthinned else {}
        np.savez(buffer, cpu_seconds=self.cpu_seconds, **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content)) as saved:
            every = Draws(list(STATISTICS), saved["unthinned"], 0) if "unthinned" in saved else None
            columns, seconds = saved["columns"].tolist(), float(saved["cpu_seconds"])
            return cls(columns, saved["values"].astype(float), seconds, every)
