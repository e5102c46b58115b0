"""Choose the engine for a Stan program, and compile the program if that is CmdStan."""

import logging

from pakake.engines.choice import Engine, choose_engine
from pakake.store import Store

log = logging.getLogger(__name__)


def ready_engine(program: str, requested: str, store: Store) -> Engine:
    engine = choose_engine(requested)
    if engine.note:
        log.warning("%s", engine.note)
    if engine.name == "cmdstan":
        from pakake.engines.cmdstan import compile_program

        log.info("compiling %s.stan with %s", program, engine.label)
        engine = compile_program(program, engine, store.folder / "programs")
    return engine
