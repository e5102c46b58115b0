# Configuration, safeguards, and the helpers that the other rule files share.
import sys
import time
from functools import cache
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, use the library beside this file, installed or not.
if (Path(workflow.basedir) / "src" / "pakake").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir) / "src"))

from pakake.config.base import NAME_PATTERN
from pakake.config.load import is_example, load_config
from pakake.digests import code_digest
from pakake.errors import PakakeError
from pakake.pipeline import safeguards
from pakake.pipeline.interpreter import safe_for_shell
from pakake.pipeline.layout import Fit, Layout
from pakake.resources import ROOT
from pakake.study import Study


def or_stop(function, *arguments):
    """Show the user's mistakes as one message, without a traceback."""
    try:
        return function(*arguments)
    except PakakeError as error:
        sys.exit(f"pakake: {error}")


SETTINGS = or_stop(load_config, config, [Path(name).parent for name in workflow.configfiles])
EXAMPLE = is_example(config)
MAIN = Layout(SETTINGS.results)
ANY = Layout(SETTINGS.results, "{scope}")
REPORTS = list(type(SETTINGS.reports).model_fields)
CONDA = "../../envs/cmdstan.yaml"
STAMP = MAIN.top("work/bookkeeping.txt")
STARTED = time.time() - 1
LOCKS = []
BOOKKEEPING = Path(".snakemake/pakake")

sys.executable = safe_for_shell(sys.executable, BOOKKEEPING)

if workflow.is_main_process:
    safeguards.tie_to_bookkeeping(Path(STAMP), BOOKKEEPING)
    for damaged in safeguards.discard_damaged_fits(Path(SETTINGS.results)):
        logger.warning(f"{damaged} is damaged, and will be written again.")


wildcard_constraints:
    scope=f"(studies/({'|'.join(REPORTS)})/)?",
    definition=NAME_PATTERN,
    model=NAME_PATTERN,
    report="|".join(REPORTS),


onstart:
    LOCKS.append(or_stop(safeguards.lock, Path(SETTINGS.results)))


onerror:
    for reason in safeguards.failures(Path(SETTINGS.results), STARTED):
        print(f"\npakake: {reason}", file=sys.stderr)


def layout_of(wildcards):
    return Layout(SETTINGS.results, wildcards.scope)


def cleaning_settings(layout):
    return SETTINGS.cleaning(layout.cleaned_for).model_dump_json()


def code(script, *modules, **options):
    """A rule parameter that changes with any library code that a script runs."""
    return code_digest(ROOT / "workflow" / "scripts" / f"{script}.py", *modules, **options)


def input_megabytes(input):
    return input.size_mb


def thousands_of_animals(input):
    """Unlike the size of a grouped job's input, this is known before the group starts."""
    return Study.read(next(name for name in input if name.endswith("study.json"))).animals / 1000


def growing(base, each, size=thousands_of_animals):
    """A resource that grows with the study, and doubles with each retry."""
    return lambda wildcards, input, attempt: int((base + each * size(input)) * 2 ** (attempt - 1))
