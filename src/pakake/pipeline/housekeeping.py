"""Force a refit, and prune results that nothing uses."""

import fnmatch
import json
from pathlib import Path

from pakake.errors import PakakeError, listing
from pakake.pipeline.layout import Fit, Layout
from pakake.pipeline.safeguards import lock, provenance_files


def forget(results: Path, patterns: list[str]) -> list[str]:
    """Remove the matching fits with their stored draws, so that the next run samples them again."""
    fits = _fits(results)
    chosen = []
    for pattern in patterns:
        matches = [(layout, fit) for layout, fit in fits if fnmatch.fnmatch(fit.name, pattern)]
        if not matches:
            known = listing((fit.name for _, fit in fits), 40)
            raise PakakeError(f"No fit in {results} matches '{pattern}'. There are: {known}.")
        chosen += matches
    with lock(results):
        for layout, fit in dict.fromkeys(chosen):
            for entry in _stored(layout, fit):
                entry.unlink(missing_ok=True)
            _remove(layout, fit)
    return [fit.name for _, fit in chosen]


def prune(results: Path) -> tuple[int, int]:
    """Remove fits of earlier data, then entries that no fit uses. Returns files and bytes."""
    if not (results / "store").is_dir():
        raise PakakeError(f"{results} has no stored results. Name the folder with --results.")
    with lock(results):
        sizes, keep = [], set()
        for layout, fit in _fits(results):
            if _read(layout.provenance(fit)).get("inputs") == _read(layout.cleaning("inputs.json")):
                keep |= _stored(layout, fit)
            else:
                sizes += _remove(layout, fit)
        for kind in ("draws", "summaries", "checks"):
            for entry in set((results / "store" / kind).glob("*")) - keep:
                sizes.append(entry.stat().st_size)
                entry.unlink()
    return len(sizes), sum(sizes)


def _fits(results: Path) -> list[tuple[Layout, Fit]]:
    found = []
    for record in sorted(provenance_files(results)):
        scope = _read(str(record)).get("scope", "")
        found.append((Layout(str(results), scope), Fit(record.parent.name, record.stem)))
    return found


def _read(path: str) -> dict:
    try:
        return json.loads(Path(path).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def _stored(layout: Layout, fit: Fit) -> set[Path]:
    """Its draws, and all that was computed from them."""
    keys = _read(layout.provenance(fit)).get("keys", [])
    return {entry for key in keys for entry in layout.store.folder.glob(f"*/{key[:16]}*.zip")}


def _remove(layout: Layout, fit: Fit) -> list[int]:
    paths = [Path(name) for name in (*layout.outputs(fit), layout.model_data(fit))]
    sizes = [path.stat().st_size for path in paths if path.exists()]
    for path in paths:
        path.unlink(missing_ok=True)
    return sizes
