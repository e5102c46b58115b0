"""Choose the engine for a Stan program, and compile the program if that is CmdStan."""

import logging

from pakake._writing import write
from pakake.engines.choice import choose_engine
from pakake.pipeline.layout import Layout

log = logging.getLogger(__name__)


def prepare_engine(program: str, requested: str, layout: Layout, output: str) -> None:
    engine = choose_engine(requested)
    if engine.note:
        log.warning("%s", engine.note)
    if engine.name == "cmdstan":
        from pakake.engines.cmdstan import compile_program

        log.info("compiling %s.stan with %s", program, engine.label)
        engine = compile_program(program, engine, layout.store.folder / "programs")
    write(output, engine.model_dump_json())
