"""Make the engine ready for a Stan program, once for all of its fits."""

import logging

from pakake._layout import Layout
from pakake._writing import write
from pakake.engines._ready import ready_engine

log = logging.getLogger(__name__)


def prepare_engine(program: str, requested: str, layout: Layout, output: str) -> None:
    """Choose the engine, compile the program if it needs that, and describe it in `output`."""
    write(output, ready_engine(program, requested, layout.store).model_dump_json())
