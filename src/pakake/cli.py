"""The `pakake` command."""

import argparse
import io
import os
import re
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from pakake import __version__
from pakake._writing import require_writable, write
from pakake.config import load_config
from pakake.config._files import UNDECODED, is_utf8
from pakake.config.schema import Example
from pakake.errors import PakakeError
from pakake.pipeline import housekeeping
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline._workflow.internals import parse_command, run_command
from pakake.pipeline._workflow.supervising import or_stop
from pakake.resources import ROOT

STUDY = Path("study.yaml")
_RUN_HELP = """\
Build the reports of the study in this folder, as study.yaml describes it.
Only what is out of date is made again.

targets:
  (none)              the main report: results/report.html, .pdf and .docx
  check_data          a page that shows how the files were read; fits nothing
  all_reports         every report that the data support
  fits, all_fits      only the fits of the main report, or of all reports
  a path              that result, such as results/reports/outlook.html

common options, which go after the targets:
  --cores N           the cores to use (default: all)
  --configfile FILE   the settings to use (default: study.yaml)
  --config KEY=VALUE  change a setting for this run, such as console=full
  --directory DIR     the study's folder (default: this one)
  --dry-run, -n       list the jobs, and run none; see also `pakake status`
  --profile DIR       run on a cluster, such as with profiles/slurm
  --snakefile FILE    run a workflow of your own that includes pakake's

`pakake run` is Snakemake, and takes its other options too.
`snakemake --help` lists them."""


def main(arguments: list[str] | None = None) -> None:
    """Run the `pakake` command with these arguments, by default those of the process."""
    arguments = sys.argv[1:] if arguments is None else arguments
    asks_for_help = {"-h", "--help"} & set(arguments)
    if arguments[:1] == ["run"] and not asks_for_help:  # all that follows is Snakemake's
        command = _without_undecoded_settings(snakemake_command(arguments[1:]))
        run_command(command[command.index("snakemake") + 1 :])
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows lacks most characters
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    folder = getattr(options, "directory", Path())
    if not folder.is_dir():
        sys.exit(f"pakake: There is no folder '{folder}'.")
    with chdir(folder):
        print(or_stop(options.action, options))


def snakemake_command(given: list[str]) -> list[str]:
    """Snakemake on the shipped workflow, with defaults for what the user has not said."""
    # The Snakefile comes last of ours, so that no option before it takes a target for its value.
    arguments = ["--snakefile", str(ROOT / "Snakefile"), *given]
    parsed, defaults = parse_command(arguments), []
    study = Path(parsed.directory or "").expanduser() / STUDY
    or_stop(require_writable, study.parent / ".snakemake")  # before any of pakake's rules is read
    if not parsed.configfile and study.exists():
        defaults += ["--configfile", str(study)]
    if parsed.cores is None and parsed.jobs is None:
        defaults += ["--cores", "all"]
    return [sys.executable, "-m", "snakemake", *defaults, *arguments]


def _without_undecoded_settings(command: list[str]) -> list[str]:
    """Snakemake reads only UTF-8, so the workflow is told of any other file by the environment."""
    for place, word in enumerate(command[:-1]):
        file = Path(command[place + 1])
        if word in ("--configfile", "--configfiles") and file.is_file() and not is_utf8(file):
            os.environ[UNDECODED] = str(file.absolute())
            more = command[place + 2 : place + 3]
            others = [word] if more and more[0].endswith((".yaml", ".yml", ".json")) else []
            return [*command[:place], *others, *command[place + 2 :]]
    return command


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("pakake", description="Tag-resight demography reports.")
    parser.add_argument("--version", action="version", version=f"pakake {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser(
        "run",
        help="build the reports of the study in this folder",
        usage="pakake run [TARGET ...] [OPTION ...]",
        description=_RUN_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )

    init = commands.add_parser("init", help="start a study folder")
    init.add_argument("folder", type=Path)
    init.add_argument(
        "--from",
        dest="files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="data to guess its settings from",
    )
    init.set_defaults(action=_init)

    simulate = commands.add_parser("simulate", help="write a simulated export and its study.yaml")
    simulate.add_argument("folder", type=Path)
    simulate.add_argument(
        "--last-season", type=int, help="a later one adds records, and alters none"
    )
    simulate.add_argument("--seed", type=int)
    simulate.add_argument("--scale", type=float, help="multiplies the number of animals")
    simulate.add_argument("--pup-recorded", type=float, help="the daily chance, such as 0.15")
    simulate.add_argument("--presence-memory", type=float, help="a log odds ratio, such as 4")
    simulate.add_argument("--males", type=float, help="tagged for each female")
    simulate.add_argument("--retagging", type=float, help="the chance for an adult with one tag")
    simulate.add_argument("--tag-ageing", type=float, help="log odds of loss a year, such as 0.2")
    simulate.add_argument("--first-breeding", type=float, help="a pre-breeder's yearly chance")
    simulate.add_argument("--hard-to-see", type=float, help="their share, such as 0.4")
    simulate.add_argument("--recovery", type=float, help="the chance that a death is found")
    simulate.add_argument("--emigration", type=float, help="the yearly chance of leaving for good")
    simulate.add_argument("--sites", type=int, help="up to 3, among which animals move")
    simulate.add_argument(
        "--effect",
        action="append",
        default=[],
        metavar="NAME=SIZE",
        help="on logit survival, of pup, mass, male or sea_temperature",
    )
    simulate.set_defaults(action=_simulate)

    forget = commands.add_parser("forget", help="discard fits, so that the next run samples them")
    forget.add_argument("fits", nargs="+", metavar="FIT", help="such as strict/classes_zi, or '*'")
    forget.set_defaults(action=_forget)
    prune = commands.add_parser("prune", help="delete stored results that no current fit uses")
    prune.set_defaults(action=_prune)
    for command in (forget, prune):
        command.add_argument("--results", type=Path, help="default: as study.yaml says, or results")
    status = commands.add_parser("status", help="say what is out of date and would be sampled")
    status.add_argument("reports", nargs="*", metavar="REPORT", help="such as main, or all_reports")
    status.set_defaults(action=_status)
    for command in (forget, prune, status):
        command.add_argument(
            "--directory", "-d", type=Path, default=Path(), help="the study folder"
        )
        command.add_argument(
            "--configfile",
            type=lambda name: Path(name).absolute(),
            action="append",
            help="default: study.yaml",
        )
    return parser


def _init(options: argparse.Namespace) -> str:
    folder = options.folder
    if (folder / STUDY).exists():
        raise PakakeError(f"{folder / STUDY} exists already, and is left as it is.")
    text = (ROOT / "config" / "study.yaml").read_text(encoding="utf-8")
    if options.files:
        from pakake.steps._start import guessed_settings, trial

        text = guessed_settings(options.files, folder)
    write(folder / STUDY, text)
    for name in ("slurm", "generic"):
        if not (folder / "profiles" / name).exists():
            shutil.copytree(ROOT / "profiles" / name, folder / "profiles" / name)
    if options.files:
        return (
            f"{trial(folder / STUDY)}\nCheck each guess in {folder / STUDY}, then run "
            "`pakake run check_data` in that folder."
        )
    return f"Name your data in {folder / STUDY}, then run `pakake run` in that folder."


def _simulate(options: argparse.Namespace) -> str:
    from pakake.simulation._sites import SITES
    from pakake.simulation.example import write_examples

    folder = options.folder
    template = (ROOT / "config" / "example.yaml").read_text(encoding="utf-8")
    marker = folder / "SIMULATED.txt"
    if folder.exists() and any(folder.iterdir()) and not marker.exists():
        raise PakakeError(f"{folder} holds other files. Name a new folder.")
    given = {key: getattr(options, key, None) for key in Example.model_fields}
    given["effects"] = dict(effect.partition("=")[::2] for effect in options.effect)
    census = folder / "integrated" / "pup_census.csv"
    if census.exists():  # its study.yaml calls the published series real, so they must stay
        real = ROOT / "config" / "published" / census.name
        given["published_series"] = census.read_bytes() == real.read_bytes()
    settings = load_config({"example": {k: v for k, v in given.items() if v is not None}}).example
    with tempfile.TemporaryDirectory() as scratch:
        write_examples(Path(scratch), settings)
        written = Path(scratch).rglob("*.csv")
        tables = {folder / file.relative_to(scratch): file.read_bytes() for file in written}
    for path, content in tables.items():
        if path.exists() and path.read_bytes() != content and not _is_simulated(path):
            raise PakakeError(f"{path} is not simulated, and is left as it is. Name a new folder.")
    if not marker.exists():
        write(marker, "Simulated data. `pakake simulate` may overwrite the tables here.\n")
    for path, content in tables.items():
        write(path, content)
    if not (folder / STUDY).exists():
        template = template.replace("  sex: F\n", "") if options.males else template
        template = template.replace(SITES[0], ", ".join(SITES[: settings.sites]))
        (folder / STUDY).write_text(re.sub(r"(?m)^#.*\n", "", template), encoding="utf-8")
    return f"Wrote simulated data up to {settings.last_season}. Run `pakake run` in {folder}."


def _is_simulated(table: Path) -> bool:
    """Whether every row still has the label that the simulator gave it."""
    return all(row.endswith(b",simulated") for row in table.read_bytes().splitlines()[1:])


def _results(options: argparse.Namespace) -> Path:
    return options.results or Path(Sources.here(options.configfile).recipes().config.results)


def _status(options: argparse.Namespace) -> str:
    from pakake.pipeline._staleness.status import status

    lines: list[str] = []
    try:
        lines.extend(status(Sources.here(options.configfile), options.reports))
    except PakakeError as error:
        print(*lines, sep="\n", end="\n" if lines else "")
        raise PakakeError(f"A run would stop here. {error}" if lines else error) from None
    return "\n".join(lines)


def _forget(options: argparse.Namespace) -> str:
    return f"Forgot {', '.join(housekeeping.forget(_results(options), options.fits))}."


def _prune(options: argparse.Namespace) -> str:
    files, size = housekeeping.prune(_results(options))
    return f"Deleted {files} files ({size / 1e6:,.0f} MB)."
