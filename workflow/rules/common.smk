# Reads the settings, and ties the run to pakake's record of the results folder.
# A function in any rule must reach pakake through PAKAKE: a workflow that includes this one may
# reuse the other names.
import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, use the library beside this file, installed or not.
if (Path(workflow.snakefile).parents[2] / "src" / "pakake").is_dir():
    sys.path.insert(0, str(Path(workflow.snakefile).parents[2] / "src"))

from pakake.config._files import UNDECODED
from pakake.pipeline._record.lease import RUN_VARIABLE
from pakake.pipeline._workflow.wiring import CONSTRAINTS, wire

PAKAKE = wire(workflow, config)
SETTINGS, EXAMPLE = PAKAKE.settings, PAKAKE.recipes.example
MAIN, ANY, RESULTS = PAKAKE.main, PAKAKE.any, PAKAKE.main.results
CONDA = "../../envs/cmdstan.yaml"

# For rules of the user's own: the files of a report, and the reports that the data support.
finished, results_for = PAKAKE.planner.finished, PAKAKE.planner.results
plan_of, layout_for, supported = (
    PAKAKE.planner.plan,
    PAKAKE.planner.layout,
    PAKAKE.planner.supported,
)


envvars:
    RUN_VARIABLE,
    *[UNDECODED] * (UNDECODED in os.environ),
