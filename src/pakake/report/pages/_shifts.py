"""How far the answers have moved since an earlier analysis, and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pakake.config._relaxing import SCREEN, keys_of
from pakake.report._common.conclusion import RECENT_GROWTH
from pakake.report._common.grid import Grid, is_identified
from pakake.report._common.words import say
from pakake.report.pages._types import ChangedRecords
from pakake.report.pages.versions import Version
from pakake.report.tag_resight._shared.answering import Answering
from pakake.report.wording import estimate, number, sentence

_KEPT = ("q2.5", "q50", "q97.5", "sd")


@dataclass(frozen=True)
class Shifts:
    """How the estimates have moved between two versions, and why."""

    causes: list[str]  # a sentence for each
    grid: Grid


def key_estimates(answering: Answering) -> dict[str, dict[str, float]]:
    """The first page's estimates that the data identify, by their labels."""
    view, fit = answering.view, answering.fit
    rows = {
        sentence(f"mean {rate} of {group.who}"): answering.mean(group)
        for rate in view.rates(fit)
        for group in view.groups(fit, rate, recruits=True)
    }
    for before, after in ((1, 0), (2, 0), (2, 1)):
        rows[f"Tags {before} to {after}"] = answering.row(f"tags_{before}_to_{after}")
    rows |= {
        "Growth rate": answering.growth(),
        "Recent growth rate": answering.growth(RECENT_GROWTH),
    }
    return {
        name: {key: float(row[key]) for key in _KEPT}
        for name, row in rows.items()
        if row is not None and is_identified(row)
    }


def shifts(key: str, before: Version, now: Version, records: ChangedRecords | None) -> Shifts:
    """A table of how far each estimate has moved, and the causes.

    `records` compares the two versions' rows, if their files differ.
    """
    answered, answers = ((version.models or [""])[0] for version in (before, now))
    # A model that was fitted both times shows what the data did. The rest is the model's doing.
    shared = [name for name in (answered, answers, *now.medians) if name in before.medians]
    shared = [name for name in shared if name in now.medians]
    bridge = shared[0] if shared and records and answered != answers else None
    rows = []
    for name in now.estimates | before.estimates:
        old, new = before.estimates.get(name), now.estimates.get(name)
        shift = new["q50"] - old["q50"] if old and new else None
        in_sds = shift / old["sd"] if old and old["sd"] and shift is not None else None
        rows.append([name, estimate(old, 3), estimate(new, 3), number(shift, 3), number(in_sds, 1)])
        if bridge:
            ends = [version.medians[bridge].get(name) for version in (before, now)]
            parts: list[float | None] = [None, None]
            if shift is not None and ends[0] is not None and ends[1] is not None:
                parts = [ends[1] - ends[0], shift - (ends[1] - ends[0])]
            rows[-1] += [number(part, 3) for part in parts]
    caption = say.changes.estimates_table(_whose(before), _whose(now), bridge)
    header = ["Estimate", "Before", "Now", "Shift", "Shift in earlier SDs"]
    if bridge:
        header += ["From the data", "From the model"]
    return Shifts(list(_causes(before, now, records)), Grid(key, caption, header, rows))


def _whose(version: Version) -> str:
    return say.changes.models(version.models or [])


def _causes(before: Version, now: Version, records: ChangedRecords | None) -> Iterator[str]:
    if added := sorted(set(now.seasons) - set(before.seasons)):
        yield say.changes.new_seasons(added)
    if dropped := sorted(set(before.seasons) - set(now.seasons)):
        yield say.changes.dropped_seasons(dropped)
    if records and records["corrections"]:
        yield say.changes.corrected_records(records["corrections"])
    if before.models != now.models:
        yield say.changes.another_model(_whose(before), _whose(now))
    if _differ(*(_settings_in_use(one, before, now) for one in (before, now))):
        yield say.changes.other_settings()
    if before.of_leading_model:
        yield say.changes.upgrade()


def _settings_in_use(version: Version, before: Version, now: Version) -> dict[str, Any]:
    """Its settings, less those of any model that was not fitted both times."""
    names = (fit.partition("/")[2] for fit in before.fits.keys() & now.fits.keys())
    fitted = {SCREEN if keys_of(name) else name for name in names}
    models = version.settings["models"]
    return version.settings | {"models": {name: models.get(name) for name in fitted}}


def _differ(before: Any, now: Any) -> bool:
    """A setting that only one of them has came with an upgrade, and is no change of hers."""
    if isinstance(before, dict) and isinstance(now, dict):
        return any(_differ(before[key], now[key]) for key in before.keys() & now.keys())
    return before != now
