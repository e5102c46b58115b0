"""Content hashes. What is redone depends on these, never on timestamps."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from pakake.resources import PACKAGE

_IMPORT = re.compile(r"^\s*from pakake([\w.]*) import (\([^)]*\)|.*)", flags=re.MULTILINE)
_NUMERICAL_PACKAGES = ("numpy", "scipy", "pandas", "arviz-stats")


def digest(*parts: object) -> str:
    return hashlib.sha256("\0".join(map(str, parts)).encode()).hexdigest()


def file_digest(path: Path | str) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_digest(paths: Iterable[Path]) -> str:
    """Of names and contents, so that a moved project still matches."""
    return digest(*sorted((path.name, file_digest(path)) for path in paths if path.is_file()))


def derived_seed(seed: int, *names: str) -> int:
    """A seed for one named job, whatever else runs and in whatever order."""
    return int(digest(seed, *names)[:8], 16) % 2**31


@cache
def package_version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:
        return "not installed"


@cache
def code_digest(
    *entries: str | Path, packages: tuple[str, ...] = _NUMERICAL_PACKAGES, within: str = ""
) -> str:
    """Of scripts or modules, all that they import from (a part of) pakake, and package versions."""
    pending = [_module_file(e) if isinstance(e, str) else e for e in entries]
    reached: set[Path] = set()
    while pending:
        path = pending.pop()
        if path not in reached:
            reached.add(path)
            pending += [file for file in _imports(path) if file.is_relative_to(PACKAGE / within)]
    return digest(files_digest(reached), *map(package_version, packages))


@cache
def _imports(path: Path) -> list[Path]:
    files = []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        files.append(_module_file(f"pakake{module}"))
        files += [_module_file(f"pakake{module}.{name}") for name in re.findall(r"\w+", names)]
    return [file for file in files if file.is_file()]


def _module_file(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
