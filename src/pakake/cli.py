"""The `pakake` command."""

import argparse
import os
import re
import shutil
import sys
from pathlib import Path

import yaml

from pakake import __version__
from pakake.config import load_config
from pakake.errors import PakakeError
from pakake.pipeline import housekeeping
from pakake.resources import ROOT

STUDY = Path("study.yaml")


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments[:1] == ["run"]:  # all that follows is Snakemake's
        command = snakemake_command(arguments[1:])
        os.execv(command[0], command)
    options = _parser().parse_args(arguments)
    try:
        print(options.action(options))
    except PakakeError as error:
        sys.exit(f"pakake: {error}")


def snakemake_command(given: list[str]) -> list[str]:
    """Snakemake on the shipped workflow, with defaults for what the user has not said."""

    def lacks(pattern: str) -> bool:
        return not any(re.fullmatch(pattern, word) for word in given)

    defaults = []
    if STUDY.exists() and lacks(r"--configfiles?(=.*)?"):
        defaults += ["--configfile", str(STUDY)]
    if lacks(r"(--cores|--jobs|--profile)(=.*)?|-[cj](\d*|all)"):
        defaults += ["--cores", "all"]
    # The Snakefile comes last of ours, so that no option before it takes a target for its value.
    return [
        sys.executable,
        "-m",
        "snakemake",
        *defaults,
        "--snakefile",
        str(ROOT / "Snakefile"),
        *given,
    ]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("pakake", description="Tag-resight demography reports.")
    parser.add_argument("--version", action="version", version=f"pakake {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("run", help="build the report here; takes Snakemake's options and targets")

    init = commands.add_parser("init", help="start a study folder")
    init.add_argument("folder", type=Path)
    init.set_defaults(action=_init)

    simulate = commands.add_parser("simulate", help="write a simulated export and its study.yaml")
    simulate.add_argument("folder", type=Path)
    simulate.add_argument(
        "--last-season", type=int, help="a later one adds records, and alters none"
    )
    simulate.add_argument("--seed", type=int)
    simulate.add_argument("--scale", type=float, help="multiplies the number of animals")
    simulate.set_defaults(action=_simulate)

    forget = commands.add_parser("forget", help="discard fits, so that the next run samples them")
    forget.add_argument("fits", nargs="+", metavar="FIT", help="such as strict/classes_zi, or '*'")
    forget.set_defaults(action=_forget)
    prune = commands.add_parser("prune", help="delete stored results that no current fit uses")
    prune.set_defaults(action=_prune)
    for command in (forget, prune):
        command.add_argument("--results", type=Path, help="default: as study.yaml says, or results")
    return parser


def _init(options: argparse.Namespace) -> str:
    folder = options.folder
    if (folder / STUDY).exists():
        raise PakakeError(f"{folder / STUDY} exists already, and is left as it is.")
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(ROOT / "config" / "study.yaml", folder / STUDY)
    for name in ("slurm", "generic"):
        if not (folder / "profiles" / name).exists():
            shutil.copytree(ROOT / "profiles" / name, folder / "profiles" / name)
    return f"Name your data in {folder / STUDY}, then run `pakake run` in that folder."


def _simulate(options: argparse.Namespace) -> str:
    from pakake.simulation.example import write_examples

    folder, template = (
        options.folder,
        (ROOT / "config" / "example.yaml").read_text(encoding="utf-8"),
    )
    marker = folder / "SIMULATED.txt"
    if folder.exists() and any(folder.iterdir()) and not marker.exists():
        raise PakakeError(f"{folder} holds other files. Name a new folder.")
    given = {key: getattr(options, key) for key in ("last_season", "seed", "scale")}
    settings = load_config({"example": {k: v for k, v in given.items() if v is not None}}).example
    folder.mkdir(parents=True, exist_ok=True)
    marker.write_text("Simulated data. `pakake simulate` may overwrite the tables here.\n")
    write_examples(folder, settings)
    if not (folder / STUDY).exists():
        (folder / STUDY).write_text(re.sub(r"(?m)^#.*\n", "", template), encoding="utf-8")
    return f"Wrote simulated data up to {settings.last_season}. Run `pakake run` in {folder}."


def _results(options: argparse.Namespace) -> Path:
    settings = yaml.safe_load(STUDY.read_text(encoding="utf-8")) if STUDY.exists() else None
    return options.results or Path(load_config(settings).results)


def _forget(options: argparse.Namespace) -> str:
    return f"Forgot {', '.join(housekeeping.forget(_results(options), options.fits))}."


def _prune(options: argparse.Namespace) -> str:
    files, size = housekeeping.prune(_results(options))
    return f"Deleted {files} files ({size / 1e6:,.0f} MB)."
