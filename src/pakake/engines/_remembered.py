"""`sampler.engine: auto` stays with the engine that a results folder has used.

The engine is part of every stored fit's key, so a change would sample them all again.
"""

import json
from contextlib import suppress

from pakake._writing import write
from pakake.engines.choice import Engine
from pakake.store import Store

_FILE = "engine.json"


def last_engine(store: Store) -> Engine | None:
    """What `auto` last chose for this store. Earlier releases kept that only in work/."""
    for file in (store.folder / _FILE, *store.folder.parent.glob("work/engines/*.auto.json")):
        with suppress(OSError, ValueError, TypeError):
            return Engine(**json.loads(file.read_bytes()))
    return None


def remember(engine: Engine, store: Store) -> None:
    """Only its name and version, since the study may be moved."""
    write(store.folder / _FILE, engine.model_dump_json(include={"name", "version"}))
