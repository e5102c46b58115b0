"""What the warm worker loads before any job that fits or screens a tag-resight model."""

import pakake.tag_resight.analysis  # noqa: F401
from pakake.engines._translating import translated
from pakake.engines._warping import warped_source
from pakake.engines.programs import source
from pakake.tag_resight._posterior import climbing, curvature, density  # noqa: F401
from pakake.tag_resight._process import loops, tally
from pakake.tag_resight._process.compiling import load_cached
from pakake.tag_resight.stan_data import PROGRAM


def warm_up() -> None:
    """Load the compiled loops, and translate the Stan program."""
    for function in (
        loops.chances,
        loops.forward,
        loops.backward,
        loops.sample_states,
        loops.simulate,
        tally.tally,
    ):
        load_cached(function)
    for code in (source(PROGRAM), warped_source(source(PROGRAM)), density.program()):
        translated(code)
