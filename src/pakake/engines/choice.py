"""Find out which engine is to run, without importing either."""

import os
import re
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from pakake.digests import package_version
from pakake.errors import PakakeError


class Engine(BaseModel):
    """The implementation of Stan that is to sample."""

    name: Literal["cmdstan", "stanli"]
    version: str
    home: str | None = None  # of CmdStan
    executable: str | None = None  # of one program, once compiled
    note: str | None = None  # why it is not the engine that the user would expect

    @property
    def label(self) -> str:
        """Its name and version, as a message gives them."""
        return f"{self.name} {self.version}"


def choose_engine(requested: str, so_far: str | None = None) -> Engine:
    """The engine for sampler.engine. `auto` is CmdStan if one is new enough, or else stanli.

    `so_far` names the engine that `auto` has chosen before. If that is stanli, it stays.
    """
    note: str | None
    home = None if requested == "stanli" else find_cmdstan()
    obstacle = _obstacle(home) if home else "no CmdStan was found in $CMDSTAN or ~/.cmdstan"
    if home and not obstacle and (requested, so_far) == ("auto", "stanli"):
        note = (
            "CmdStan is installed, but stanli goes on sampling, as it has in this folder. To "
            "sample every fit again with CmdStan, set sampler.engine to cmdstan."
        )
        return Engine(name="stanli", version=package_version("stanli"), note=note)
    if home and not obstacle:
        note = None
        if requested == "auto" and not so_far:
            note = "CmdStan samples, since it is installed. sampler.engine: stanli is quicker."
        return Engine(name="cmdstan", version=_dotted(_version(home)), home=str(home), note=note)
    if requested == "cmdstan":
        raise PakakeError(
            f"sampler.engine is cmdstan, but {obstacle}. Install {_dotted(_oldest_cmdstan()[0])} "
            "or later, or set sampler.engine to auto or stanli."
        )
    note = None
    if home or (requested, so_far) == ("auto", "cmdstan"):
        note = f"stanli samples instead of CmdStan, because {obstacle}."
    return Engine(name="stanli", version=package_version("stanli"), note=note)


def _obstacle(home: Path) -> str | None:
    (oldest, whose), version = _oldest_cmdstan(), _version(home)
    if version >= oldest:
        return None
    stated = f"is {_dotted(version)}" if version else "does not state its version"
    return f"the CmdStan at {home} {stated}, and {whose} needs {_dotted(oldest)}"


def _oldest_cmdstan() -> tuple[tuple[int, int], str]:
    """The oldest that will do, and what needs it."""
    cmdstanpy = package_version("cmdstanpy")
    if cmdstanpy.startswith("1."):
        return (2, 35), "pakake"
    return (2, 37), f"cmdstanpy {cmdstanpy}"


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def find_cmdstan() -> Path | None:
    """The newest built CmdStan in the places where cmdstanpy looks."""
    named = os.environ.get("CMDSTAN")
    homes = [Path(named)] if named else list(Path.home().glob(".cmdstan/cmdstan-*"))
    built = [h for h in homes if (h / "makefile").is_file() and any(h.glob("bin/stanc*"))]
    return max(built, key=_version, default=None)


def _version(home: Path) -> tuple[int, ...]:
    makefile = (home / "makefile").read_text(encoding="utf-8", errors="replace")
    stated = re.search(r"CMDSTAN_VERSION := (.*)", makefile)
    return tuple(map(int, re.findall(r"\d+", stated[1] if stated else home.name)[:3]))
