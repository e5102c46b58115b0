"""Compile and sample with CmdStan, through cmdstanpy."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cmdstanpy

from pakake._writing import drafting
from pakake.config.models import Sampler
from pakake.digests import digest
from pakake.engines.choice import Engine
from pakake.engines.draws import Draws
from pakake.engines.inputs import StanInput
from pakake.engines.programs import source
from pakake.errors import PakakeError

_SIGNIFICANT_FIGURES, _LAST_LINES = 12, 6
_ROUTINE = re.compile(r"^\w+( = .*)?$|Iteration:|seconds|Adjust your expectations")


def compile_program(program: str, engine: Engine, folder: Path) -> Engine:
    """The engine with an executable in `folder`, built unless this very one is there."""
    code = source(program)
    executable = folder / f"{program}-{digest(code, engine.home, engine.version)[:16]}"
    if not executable.exists():
        cmdstanpy.set_cmdstan_path(str(engine.home))
        # CmdStan builds with make, which cannot take a path with a space, as a user's may have.
        with tempfile.TemporaryDirectory() as scratch:
            stan_file = Path(scratch) / f"{program}.stan"
            stan_file.write_text(code, encoding="utf-8")
            try:
                built = cmdstanpy.compile_stan_file(stan_file)
            except (ValueError, RuntimeError) as error:
                raise PakakeError(
                    f"CmdStan at {engine.home} could not compile {program}.stan. Repair it, or set "
                    f"sampler.engine to stanli.\n{str(error)[-2000:]}"
                ) from None
            with drafting(executable) as draft:
                shutil.copy(built, draft)
    return engine.model_copy(update={"executable": str(executable)})


def sample(given: StanInput, settings: Sampler, threads: int, engine: Engine) -> Draws:
    """Sample with the engine's compiled executable, on up to `threads` cores."""
    started = _cpu_seconds()
    cmdstanpy.set_cmdstan_path(str(engine.home))
    model = cmdstanpy.CmdStanModel(exe_file=engine.executable)
    with tempfile.TemporaryDirectory() as output, _with_the_cause(Path(output), engine):
        fit = model.sample(
            data=given.data,
            chains=settings.chains,
            parallel_chains=threads,
            seed=settings.seed,
            iter_warmup=settings.warmup,
            iter_sampling=settings.draws * settings.thin,
            thin=settings.thin,
            adapt_delta=settings.target_accept,
            max_treedepth=settings.max_depth,
            inits=given.starting_values(settings.chains, settings.seed),  # type: ignore[arg-type]
            metric=given.metric,
            inv_metric=given.inverse_metric(),
            sig_figs=_SIGNIFICANT_FIGURES,
            output_dir=output,
            show_progress=False,
            show_console=True,
        )
        values = fit.draws().swapaxes(0, 1)
    return Draws(list(fit.column_names), values, _cpu_seconds() - started)


@contextmanager
def _with_the_cause(output: Path, engine: Engine) -> Iterator[None]:
    """cmdstanpy's error ends with pages of arguments. What CmdStan said last is more use."""
    try:
        yield
    except (RuntimeError, ValueError) as error:
        consoles = (file.read_text(errors="replace") for file in sorted(output.glob("*stdout*")))
        lines = [line.strip() for text in consoles for line in text.splitlines()]
        said = [line for line in dict.fromkeys(lines) if line and not _ROUTINE.search(line)]
        codes = re.search(r"retcodes=\[(.*?)\]", str(error))
        cause = "\n".join(said[-_LAST_LINES:]) or str(error).partition("Command and output")[0]
        raise RuntimeError(
            f"{cause.strip()}\n{f'Its exit codes were {codes[1]}. ' if codes else ''}The program "
            f"was {engine.executable}. To do without CmdStan, set sampler.engine to stanli."
        ) from error


def _cpu_seconds() -> float:
    return sum(os.times()[:4])
