"""Stan sources."""

import re
from collections.abc import Mapping

from pakake.resources import ROOT

_INCLUDE = re.compile(r"^[ \t]*#include[ \t]+(\S+)[ \t]*$", flags=re.MULTILINE)


def source(program: str, replacing: Mapping[str, str] | None = None) -> str:
    """A program with its includes written in: stanc cannot include from a path with a space.

    `replacing` gives other text for some of the files that it includes.
    """

    def flattened(file: str) -> str:
        if replacing and file in replacing:
            return replacing[file]
        text = (ROOT / "stan" / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda match: flattened(match[1]), text)

    return flattened(f"{program}.stan")
