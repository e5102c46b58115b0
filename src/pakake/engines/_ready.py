"""Get an engine ready to sample a Stan program."""

import logging

from pakake.engines._remembered import last_engine, remember
from pakake.engines.choice import Engine, choose_engine
from pakake.store import Store

_log = logging.getLogger(__name__)


def ready_engine(program: str, requested: str, store: Store, so_far: str | None = None) -> Engine:
    """Choose the engine. If it is CmdStan, compile the program into the store too.

    `so_far` is what `auto` has chosen before, by default as the store remembers it.
    """
    last = last_engine(store)
    engine = choose_engine(requested, so_far or (last.name if last else None))
    if requested == "auto":
        remember(engine, store)
    if engine.note:
        _log.warning("%s", engine.note)
    if engine.name == "cmdstan":
        from pakake.engines.cmdstan import compile_program

        _log.info("compiling %s.stan with %s", program, engine.label)
        engine = compile_program(program, engine, store.folder / "programs")
    return engine
