"""Run whichever engine was chosen, and report its progress."""

import contextlib
import io
import logging
import re
import time
from dataclasses import replace

from pakake.config.models import Sampler
from pakake.engines.choice import Engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.errors import PakakeError

log = logging.getLogger(__name__)
_SECONDS_BETWEEN_REPORTS = 5


def sample(
    engine: Engine,
    given: StanInput,
    settings: Sampler,
    threads: int = 1,
    after: Draws | None = None,
) -> Draws:
    """Tune the sampler and run it on this engine, on up to `threads` cores.

    With `after`, the chains go on from the end of those draws, and are tuned by them. Thinning
    happens here, because an engine would drop the divergences of skipped draws.
    """
    from pakake.engines import _tuning

    every = {"draws": settings.draws * settings.thin, "thin": 1}
    started = time.process_time()
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            warp = engine.name == "stanli"  # CmdStan would have to compile a second program
            if after:
                given = _tuning.resumed(given, after, warp)
            else:
                given = _tuning.piloted(given, settings, warp)
        tuning_seconds = time.process_time() - started
        if after:
            every["warmup"] = min(settings.warmup, _tuning.STAN_ADAPTS_FROM - 50)
        draws = _sample_with(engine, given, settings.model_copy(update=every), threads)
    except RuntimeError as error:
        raise PakakeError(f"{engine.label} could not sample: {str(error)[-2000:]}") from error
    return replace(draws, cpu_seconds=draws.cpu_seconds + tuning_seconds).thinned(settings.thin)


def _sample_with(engine: Engine, given: StanInput, settings: Sampler, threads: int) -> Draws:
    with contextlib.redirect_stdout(Progress(settings.chains)):
        if engine.name == "cmdstan":
            from pakake.engines import cmdstan

            return cmdstan.sample(given, settings, threads, engine)
        from pakake.engines import embedded

        return embedded.sample(given, settings, threads)


class Progress(io.TextIOBase):
    """Logs all that Stan prints, and every few seconds tells the console how far it is."""

    def __init__(self, chains: int, interval: float = _SECONDS_BETWEEN_REPORTS) -> None:
        self._chains, self._interval = chains, interval
        self._percent: dict[str, int] = {}
        self._reported = time.monotonic()

    def write(self, text: str) -> int:
        """Take in text that Stan has printed, and give its length."""
        if text.strip():
            log.debug("%s", text.rstrip())
        for chain, percent in re.findall(r"Chain \[(\d+)\] Iteration:.*?(\d+)%", text):
            self._percent[chain] = int(percent)
            if time.monotonic() - self._reported >= self._interval:
                self._reported = time.monotonic()
                log.info("sampling, %d%% done", sum(self._percent.values()) / self._chains)
        return len(text)
