"""The warm worker's own script, with what it loads for each of the others."""

import ast
import gc
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

sys.path.append(sys.path.pop(0))  # as for a job, no script here may hide a library

import adapter  # noqa: F401

from pakake.pipeline._running.worker import serve

# Modules that a script imports only as it runs. Those with a function `warm_up` have it called.
_READERS = ("formulaic", "h5netcdf", "xarray.backends.h5netcdf_")
_MODELS = (*_READERS, "pakake.tag_resight._process.warming", "pakake.engines._tuning")
LOADED_LATER = {
    "fit.py": _MODELS,
    "mle.py": _MODELS,
    "screen.py": _MODELS,
    "project.py": _READERS,
    "draw.py": _READERS,
    "render.py": _READERS,
}


@cache
def warm_up(script: str) -> None:
    """Load once what every job of this script would."""
    import_module("snakemake.iocontainers")
    for statement in ast.parse(Path(script).read_bytes()).body:
        if isinstance(statement, ast.ImportFrom) and statement.module:
            import_module(statement.module)
    for name in LOADED_LATER.get(Path(script).name, ()):
        getattr(import_module(name), "warm_up", lambda: None)()
    gc.freeze()  # so that no job's collector copies these pages


serve(int(sys.argv[1]), warm_up)
