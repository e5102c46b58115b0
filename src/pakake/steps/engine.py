"""Choose the engine for a Stan program, and compile the program if that is CmdStan."""

import logging
from pathlib import Path

from pakake.engines.choice import choose_engine
from pakake.pipeline.layout import Layout

log = logging.getLogger(__name__)


def prepare_engine(program: str, requested: str, layout: Layout, output: str) -> None:
    engine = choose_engine(requested)
    if engine.name == "cmdstan":
        from pakake.engines.cmdstan import compile_program

        log.info("compiling %s.stan with %s", program, engine.label)
        engine = compile_program(program, engine, layout.store.folder / "programs")
    Path(output).write_text(engine.model_dump_json(), encoding="utf-8")
