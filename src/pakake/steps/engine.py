"""Make the engine ready for a Stan program, once for all of its fits."""

import logging

from pakake._layout import Layout
from pakake._writing import write
from pakake.engines._ready import ready_engine

log = logging.getLogger(__name__)


def prepare_engine(
    program: str, requested: str, layout: Layout, output: str, so_far: str | None = None
) -> None:
    """Choose the engine, compile the program if it needs that, and describe it in `output`.

    `so_far` is the engine that `auto` is to stay with.
    """
    write(output, ready_engine(program, requested, layout.store, so_far).model_dump_json())
