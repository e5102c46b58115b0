"""Get an engine ready to sample a Stan program."""

import logging

from pakake.engines.choice import Engine, choose_engine
from pakake.store import Store

_log = logging.getLogger(__name__)


def ready_engine(program: str, requested: str, store: Store) -> Engine:
    """Choose the engine. If it is CmdStan, compile the program into the store too."""
    engine = choose_engine(requested)
    if engine.note:
        _log.warning("%s", engine.note)
    if engine.name == "cmdstan":
        from pakake.engines.cmdstan import compile_program

        _log.info("compiling %s.stan with %s", program, engine.label)
        engine = compile_program(program, engine, store.folder / "programs")
    return engine
