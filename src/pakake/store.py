"""Costly results, filed under a hash of all that they depend on."""

import logging
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pakake._writing import drafting

log = logging.getLogger(__name__)
Entry = dict[str, bytes]


@dataclass(frozen=True)
class Store:
    """A folder of zip files, each of which holds the result for one key."""

    folder: Path

    def path(self, kind: str, key: str) -> Path:
        """The file of the entry with this key, among those of a kind such as `draws`."""
        return self.folder / kind / f"{key}.zip"

    def fetch(self, kind: str, key: str, build: Callable[[], Entry]) -> Entry:
        """The stored entry, built first if it is absent or fails its checksums."""
        path = self.path(kind, key)
        if path.exists():
            try:
                with zipfile.ZipFile(path) as archive:
                    if archive.comment == key.encode():
                        level = logging.INFO if kind == "draws" else logging.DEBUG
                        log.log(level, "reusing the stored %s: their inputs are the same", kind)
                        return {name: archive.read(name) for name in archive.namelist()}
            except Exception as error:  # damage shows as many kinds of error
                log.debug("%r", error)
            log.warning("the stored %s are damaged; making them again", kind)
        entry = build()
        with drafting(path) as draft, zipfile.ZipFile(draft, "w") as archive:
            archive.comment = key.encode()
            for name, content in entry.items():
                archive.writestr(name, content)
        return entry
