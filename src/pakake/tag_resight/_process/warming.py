"""What the warm worker loads before any job that fits or screens a tag-resight model."""

import pakake.tag_resight.analysis  # noqa: F401
from pakake.engines.embedded import translate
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
    translate(PROGRAM, warped=False)
    translate(PROGRAM, warped=True)
    density.translated()
