"""What a model hands to an engine."""

import json
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path
from typing import Any, Self

import numpy as np

_DISPERSION = 3  # chains start up to this many guessed SDs from the guessed centre


@dataclass(frozen=True)
class StanInput:
    """A program's name, its data, and a rough guess at the posterior.

    The guess is a centre and an SD for each parameter, in the order that the program declares
    them. Programs declare only unconstrained vectors, so these are on the sampler's own scale.
    """

    program: str
    data: dict[str, Any]
    guess: dict[str, tuple[list[float], list[float]]]
    metric: str = "diag_e"
    # By parameter: SDs that the posterior is known to reach, though a short pilot may not show it.
    least_sd: dict[str, list[float]] = field(default_factory=dict, kw_only=True)
    # The centres of some parameters in each known mode of the posterior. Chains take them in turn.
    modes: list[dict[str, list[float]]] = field(default_factory=list, kw_only=True)

    @classmethod
    def build(
        cls,
        program: str,
        data: dict[str, Any],
        guess: dict[str, tuple[Any, Any]],
        metric: str = "diag_e",
    ) -> Self:
        """Make one from data and guesses in arrays of any kind, which become plain lists.

        Adding 0 turns -0.0 into 0.0, and True into 1.
        """
        plain = {
            name: (
                (np.round(centre, 4) + 0).tolist(),
                np.round(sd * np.ones(len(centre)), 6).tolist(),
            )
            for name, (centre, sd) in guess.items()
        }
        listed = {name: (np.asarray(values) + 0).tolist() for name, values in data.items()}
        return cls(program, listed, plain, metric)

    @classmethod
    def read(cls, path: Path | str) -> Self:
        """Read a file that holds the text of `to_json`."""
        return cls(**json.loads(Path(path).read_text(encoding="utf-8")))

    def to_json(self) -> str:
        return json.dumps(vars(self))

    def starting_values(self, chains: int, seed: int) -> list[dict[str, list[float]]]:
        """Dispersed starts, so that R-hat can show chains that do not meet."""
        rng = np.random.default_rng(seed)
        starts = [
            {
                name: (centre + np.multiply(sd, rng.uniform(-1, 1, len(sd)) * _DISPERSION)).tolist()
                for name, (centre, sd) in self.guess.items()
            }
            for _ in range(chains)
        ]
        return [start | mode for start, mode in zip(starts, cycle(self.modes or [{}]))]

    def inverse_metric(self) -> np.ndarray:
        """The guessed variances, from which adaptation starts.

        From the identity, early warm-up would cost more than the draws.
        """
        variances = np.concatenate([sd for _, sd in self.guess.values()]) ** 2
        return np.diag(variances) if self.metric == "dense_e" else variances
