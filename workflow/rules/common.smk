# Configuration, and the helpers that the other rule files share.
import os
import sys
from functools import cache
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, use the library beside this file, installed or not.
if (Path(workflow.basedir) / "src" / "pakake").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir) / "src"))

from pakake._analyses import REPORTS
from pakake._declaring import MAIN_REPORT, Fit
from pakake._layout import Layout
from pakake.config._files import UNDECODED, as_typed, overlaid, read_settings
from pakake.config.base import NAME_PATTERN
from pakake.config.load import is_example, load_config
from pakake.digests import digest
from pakake.errors import PakakeError
from pakake.pipeline._staleness.recipes import Recipes
from pakake.study import Study


def or_stop(function, *arguments):
    """Show the user's mistakes as one message, without a traceback."""
    try:
        return function(*arguments)
    except PakakeError as error:
        sys.exit(f"pakake: {error}")


CONFIG_FILES = [Path(name).absolute() for name in workflow.configfiles]
GIVEN = or_stop(as_typed, config, CONFIG_FILES)
if UNDECODED in os.environ:

    envvars:
        UNDECODED,

    CONFIG_FILES.insert(0, Path(os.environ[UNDECODED]))
    GIVEN = overlaid(or_stop(read_settings, CONFIG_FILES[0]), GIVEN)


SETTINGS = or_stop(load_config, GIVEN, [file.parent for file in CONFIG_FILES])
EXAMPLE = is_example(GIVEN)
CONFIGURATION = SETTINGS.model_dump_json()
CONDA = "../../envs/cmdstan.yaml"
UNDER_CONDA = any(way.name == "CONDA" for way in workflow.deployment_settings.deployment_method)
RECIPES = Recipes(SETTINGS, EXAMPLE, UNDER_CONDA)
BOOKKEEPING = Path(".snakemake/pakake")

# Snakemake reads any braces in a path as a wildcard, so rules reach such a folder through a link.
RESULTS = SETTINGS.results
if set(RESULTS) & set("{}"):
    RESULTS = str(BOOKKEEPING / f"results-{digest(Path(RESULTS).absolute())[:12]}")
MAIN = Layout(RESULTS)
ANY = Layout(RESULTS, "{scope}")


wildcard_constraints:
    scope=f"(studies/({'|'.join(REPORTS)})/)?",
    definition=NAME_PATTERN,
    model=NAME_PATTERN,
    report="|".join(REPORTS),


def for_rules(paths):
    """Paths in the results folder, as the rules spell them."""
    return [MAIN.top(Layout(SETTINGS.results).link(path)) for path in paths]


def layout_of(wildcards):
    return Layout(SETTINGS.results, wildcards.scope)


def layout_for(report):
    return Layout(RESULTS, Layout.of_report(SETTINGS, report).scope)


def cleaning_settings(layout):
    return SETTINGS.cleaning(layout.cleaned_for).model_dump_json()


def input_megabytes(input):
    return input.size_mb


def thousands_of_animals(input):
    """Unlike the size of a grouped job's input, this is known before the group starts."""
    return Study.read(next(name for name in input if name.endswith("study.json"))).animals / 1000


def growing(base, each, size=thousands_of_animals):
    """A resource that grows with the study, and doubles with each retry."""
    return lambda wildcards, input, attempt: int((base + each * size(input)) * 2 ** (attempt - 1))
