"""Find out which engine is to run, without importing either."""

import os
import re
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from pakake.digests import package_version
from pakake.errors import PakakeError


class Engine(BaseModel):
    name: Literal["cmdstan", "stanli"]
    version: str
    home: str | None = None  # of CmdStan
    executable: str | None = None  # of one program, once compiled

    @property
    def label(self) -> str:
        return f"{self.name} {self.version}"


def choose_engine(requested: str) -> Engine:
    home = None if requested == "stanli" else find_cmdstan()
    if home:
        version = ".".join(map(str, _version(home)))
        return Engine(name="cmdstan", version=version, home=str(home))
    if requested == "cmdstan":
        raise PakakeError(
            "sampler.engine is cmdstan, but no CmdStan was found in $CMDSTAN or ~/.cmdstan. "
            "Install one, or set sampler.engine to auto or stanli."
        )
    return Engine(name="stanli", version=package_version("stanli"))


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
