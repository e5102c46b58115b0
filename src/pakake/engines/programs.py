"""Stan sources."""

import re
from pathlib import Path

from pakake.resources import ROOT

_INCLUDE = re.compile(r"^[ \t]*#include[ \t]+(\S+)[ \t]*$", flags=re.MULTILINE)


def source(program: str) -> str:
    """A program with its includes written in: stanc cannot include from a path with a space."""
    return _flatten(ROOT / "stan" / f"{program}.stan")


def _flatten(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    return _INCLUDE.sub(lambda match: _flatten(ROOT / "stan" / match[1]), text)
