"""Count the cleaning rules that apply to so many records that the data may have been misread."""

from collections.abc import Callable
from functools import partial
from operator import eq
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from pakake.ledger import Ledger

_SMALL_SHARE, _FEWEST_IN_A_SWEEP = 0.05, 3


class Sweep(NamedTuple):
    """A rule that has changed or left out more than a small share of some kind of record."""

    reason: str
    kind: str
    affected: int
    total: int
    first: int  # source
    setting: str


class Sweeps:
    """The sweeps among the rules that one ledger has logged."""

    def __init__(self) -> None:
        self.by_reason: dict[str, Sweep] = {}
        # Each kind of record that is worth counting apart: its column, and which cells make it one.
        self.kinds: dict[str, tuple[str, Callable[[pd.Series], pd.Series]]] = {
            "records of deaths": ("dead", partial(eq, 1)),
            "tag counts": ("tags", pd.Series.notna),
        }

    def note(
        self,
        records: pd.DataFrame,
        chosen: np.ndarray,
        reason: str | pd.Series,
        faulty: bool,
        setting: str,
    ) -> None:
        """Keep each reason that applies to more than a small share of some kind of record.

        `chosen` marks the records that it applies to. Faults among records of every kind have a
        limit of their own, `Ledger.require_usable`.
        """
        if chosen.sum() < _FEWEST_IN_A_SWEEP:
            return
        kinds = {} if faulty else {"records": np.ones(len(records), bool)}
        for kind, (column, is_one) in self.kinds.items():
            if column in records:
                kinds[kind] = is_one(records[column]).to_numpy(bool)
        texts = reason if isinstance(reason, str) else reason[chosen].to_numpy()
        reasons = pd.Series(texts, np.flatnonzero(chosen))
        for text, places in reasons.groupby(reasons).groups.items():
            sweeps = [
                Sweep(str(text), kind, len(own), int(members.sum()), own.min(), setting)
                for kind, members in kinds.items()
                for own in [records["source"].to_numpy()[places][members[places]]]
                if len(own) >= _FEWEST_IN_A_SWEEP and len(own) > _SMALL_SHARE * members.sum()
            ]
            if sweeps:
                self.by_reason[str(text)] = max(sweeps, key=lambda one: one.affected / one.total)


def sweeps_of(ledger: "Ledger") -> Sweeps:
    """The only way to a ledger's `Sweeps`. A plain attribute of `Ledger` would be released."""
    return ledger._sweeps
