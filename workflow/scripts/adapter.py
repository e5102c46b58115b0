"""What every script starts with: the library on the path, a log, and the record of its work."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Python would search the libraries' objects for cycles many times while importing them, and again
# on the way out. That is a quarter of a short job.
gc.set_threshold(50_000)
atexit.register(gc.freeze)

_CHECKOUT = Path(__file__).resolve().parents[2] / "src"
if (_CHECKOUT / "pakake").is_dir():
    sys.path.insert(0, str(_CHECKOUT))

from pakake.pipeline._record.files import Job  # noqa: E402
from pakake.pipeline._record.lease import RUN_VARIABLE, RunEndedError  # noqa: E402
from pakake.pipeline._record.publishing import publishing  # noqa: E402
from pakake.pipeline._running import job_logs  # noqa: E402
from pakake.pipeline._running.memory import peak_megabytes  # noqa: E402
from pakake.pipeline.safeguards import FAILURE  # noqa: E402


@contextmanager
def job() -> Iterator[Any]:
    """Yield Snakemake's description of the running job."""
    rule = sys.modules["__main__"].snakemake
    results, own_name, recipe = rule.params.recipe  # a module may have renamed the rule
    name = " ".join(filter(None, [own_name, "/".join(filter(None, rule.wildcards))]))
    file = logging.FileHandler(rule.log[0], mode="w", encoding="utf-8")
    file.setFormatter(logging.Formatter(job_logs.FORMAT))
    console = logging.StreamHandler()
    console.setLevel(logging.INFO)
    console.setFormatter(logging.Formatter(f"[{name}] %(message)s"))
    log = logging.getLogger("pakake")
    log.setLevel(logging.DEBUG)
    log.handlers, log.propagate = [file, console], False
    # The console repeats the warnings in a log, but libraries' are not for the user.
    libraries = logging.StreamHandler(file.stream)
    libraries.setFormatter(logging.Formatter("%(asctime)s DEBUG %(message)s"))
    for other in ("cmdstanpy", "py.warnings"):
        logging.getLogger(other).handlers = [libraries]
    logging.captureWarnings(True)
    untraced = rule.params.get("content", ())  # the user's own files, which are in the recipe
    inputs = [path for path in rule.input if path not in untraced]
    this, run = Job.of(own_name, rule.wildcards), os.environ[RUN_VARIABLE]
    try:
        with publishing(Path(results), run, this, recipe, inputs):
            yield rule
    except RunEndedError as error:
        log.warning("%s", error)
        sys.exit(1)
    except Exception as error:
        log.debug("the job stopped here:", exc_info=True)
        reason = job_logs.reason_for(error, name)
        log.error("%s%s", FAILURE, reason)
        sys.exit(job_logs.DISK_FULL_STATUS if reason == job_logs.DISK_FULL else 1)
    log.debug("done: %.1f CPU seconds, %.0f MB at the peak", sum(os.times()[:4]), peak_megabytes())
