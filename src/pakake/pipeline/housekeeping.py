"""Force a refit, and prune results that nothing uses. Both delete only what pakake wrote."""

import fnmatch
import re
from contextlib import chdir
from pathlib import Path
from typing import Any, NamedTuple

from pakake._analyses import former_fit
from pakake._declaring import Fit
from pakake._layout import Layout
from pakake.errors import PakakeError, listing
from pakake.pipeline._record.adoption import open_record
from pakake.pipeline._record.files import ASIDE, Record, read_object
from pakake.pipeline._staleness.currency import FIT_FILE, Currency, users_data
from pakake.pipeline._staleness.recipes import TOOLS, Recipes
from pakake.pipeline._staleness.run import refuse_example_over_study
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline.safeguards import lock

_ENTRY = re.compile(r"([0-9a-f]{16}-)?[0-9a-f]{64}\.zip")


class _FitOnDisk(NamedTuple):
    """A fit that has files in the results folder."""

    scope: str
    fit: Fit

    @property
    def files(self) -> list[str]:
        """All of its files, as paths from the results folder."""
        layout = Layout("", self.scope)
        others = (layout.model_data, layout.maximum, layout.estimates)
        return [*layout.outputs(self.fit), *(place(self.fit) for place in others)]

    def provenance(self, record: Record, aside: bool = False) -> dict[str, Any]:
        """Its provenance, in place or set `aside`; empty unless pakake wrote that file."""
        name = Layout(ASIDE if aside else "", self.scope).provenance(self.fit)
        return read_object(record.results / name) if record.owns(name) else {}


def forget(results: Path, patterns: list[str]) -> list[str]:
    """Remove the matching fits with their stored draws, so that the next run samples them again."""
    fits = _fits(open_record(results))
    chosen = []
    for pattern in patterns:
        matches = [made for made in fits if fnmatch.fnmatch(made.fit.name, pattern)]
        if not matches:
            known = listing((made.fit.name for made in fits), 40)
            raise PakakeError(f"No fit in {results} matches '{pattern}'. There are: {known}.")
        chosen += matches
    with lock(results):
        record = open_record(results, keep=True)
        for made in dict.fromkeys(chosen):
            records = (made.provenance(record, aside) for aside in (False, True))
            for entry in _stored(results, [key for r in records for key in r.get("keys", [])]):
                entry.unlink()
            for name in made.files:
                record.remove(name)
                record.remove(f"{ASIDE}/{name}")
    return [made.fit.name for made in chosen]


def prune(results: Path) -> tuple[int, int]:
    """Remove fits that are out of date, then entries that no fit uses. Returns files and bytes.

    What is current is judged by the settings files of the last run, as they now stand.
    """
    if not (results / "store").is_dir():
        raise PakakeError(f"{results} has no stored results. Name the folder with --results.")
    results = results.absolute()
    sources = Sources.of_last_run(results) or Sources.here()
    with lock(results):
        record = open_record(results, keep=True)
        try:
            with chdir(sources.folder):
                names, keys = _unused(record, sources)
        except (PakakeError, OSError) as error:
            raise PakakeError(
                f"Nothing was deleted, because pakake cannot tell what is current. {error}"
            ) from None
        sizes = [size for name in names for size in record.remove(name)]
        for entry in set(_stored(results)) - set(_stored(results, keys)):
            sizes.append(entry.stat().st_size)
            entry.unlink()
    return len(sizes), sum(sizes)


def _unused(record: Record, sources: Sources) -> tuple[list[str], list[str]]:
    """The files to delete, and the keys of the draws to keep."""
    from pakake.pipeline._staleness.forecast import Forecast

    recipes = sources.recipes()
    if Path(recipes.config.results).resolve() != record.results.resolve():
        raise PakakeError("No settings for this folder were found. Run the workflow, then prune.")
    refuse_example_over_study(recipes)
    currency = Currency(record, recipes, ignoring=TOOLS)  # an upgrade loses no draws
    _require_cleaned(currency, recipes)
    names, keys, stale = [], [], []
    for made in _fits(record):
        if not made.scope and made.fit == former_fit(recipes.config):
            # Were its files to go, no run would make them again. Only `forget` stops that.
            keys += made.provenance(record).get("keys", [])
            continue
        if currency.holds(Layout("", made.scope).provenance(made.fit)):
            keys += made.provenance(record)["keys"]
        else:
            names += made.files
            stale.append(made)
        names += [f"{ASIDE}/{name}" for name in made.files]
    # An out-of-date fit may be made again from the same draws, if the change did not bear on it.
    forecast = Forecast(sources)
    for made in stale:
        if recipes.is_reported(made.scope, made.fit):
            keys += forecast.stored(Layout(str(record.results), made.scope), made.fit)[0]
    data = users_data(recipes)
    return [name for name in names if (record.results / name).resolve() not in data], keys


def _require_cleaned(currency: Currency, recipes: Recipes) -> None:
    """After an update that failed, or was never run, the earlier draws may be all that she has."""
    scopes = [Layout.of_report(recipes.config, name).scope for name, _ in recipes.config.reports]
    scope = next((s for s in scopes if f"{s}cleaning/study.json" in currency.record.written), "")
    study = f"{scope}cleaning/study.json"
    upgraded = currency.made_by_other_code(f"{scope}cleaning/account.json")
    if currency.is_traced(study) and not upgraded:
        cleaned = currency.holds(study)
    else:
        inputs = read_object(currency.record.results / f"{scope}cleaning/inputs.json")
        owned = currency.record.owns(study)
        cleaned = owned and recipes.users_files(scope).items() <= inputs.items()
    if not cleaned:
        raise PakakeError(
            "The data and settings as they now stand have not been cleaned and accepted. Run the "
            "workflow, then prune."
        )


def _fits(record: Record) -> list[_FitOnDisk]:
    present = (
        name
        for name in sorted(record.written)
        if any((record.results / place / name).exists() for place in ("", ASIDE))
    )
    matches = filter(None, map(FIT_FILE.fullmatch, present))
    return list(
        {_FitOnDisk(m["scope"] or "", Fit(m["definition"], m["model"])): 0 for m in matches}
    )


def _stored(results: Path, keys: list[str] | None = None) -> list[Path]:
    """All entries; or the draws with these keys, and all that was computed from them."""
    starts = ("",) if keys is None else tuple(key[:16] for key in keys)
    return [
        entry
        for kind in ("draws", "summaries", "checks")
        for entry in (results / "store" / kind).glob("*.zip")
        if _ENTRY.fullmatch(entry.name) and entry.name.startswith(starts)
    ]
