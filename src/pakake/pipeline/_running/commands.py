"""Make the commands that Snakemake starts work, wherever Python and the results are."""

import os
import sys
from pathlib import Path

from pakake.errors import PakakeError
from pakake.pipeline.interpreter import safe_for_shell

BOOKKEEPING = Path(".snakemake/pakake")


def prepare(results: Path, link: str, cancel_script: Path | None) -> None:
    """Give Python, the results folder and the cancel script names that Snakemake can use.

    `link` is the results folder as the rules spell it.
    """
    sys.executable = safe_for_shell(sys.executable, BOOKKEEPING)
    if not os.path.lexists(link):
        BOOKKEEPING.mkdir(parents=True, exist_ok=True)
        try:
            Path(link).symlink_to(results.absolute(), target_is_directory=True)
        except OSError:  # Windows allows links only in developer mode
            raise PakakeError(f"results: choose a name without braces, not '{results}'.") from None
    # Snakemake finds a profile's script only if it takes no arguments, as the cancel command does.
    if cancel_script and cancel_script.is_file():
        os.environ["PATH"] += os.pathsep + str(cancel_script.parent)
