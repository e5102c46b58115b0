"""Content hashes. What is redone depends on these, never on timestamps."""

import ast
import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from pakake._remembering import remembered
from pakake.resources import PACKAGE, ROOT

_NUMERICAL_PACKAGES = ("numpy", "scipy", "pandas", "numba", "formulaic")
_THIS_READER = hashlib.sha256(Path(__file__).read_bytes()).digest()


def digest(*parts: object) -> str:
    """The SHA-256 of the parts as text, in hexadecimal."""
    return hashlib.sha256("\0".join(map(str, parts)).encode()).hexdigest()


def file_digest(path: Path | str) -> str:
    """The SHA-256 of the file's content, in hexadecimal."""
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_digest(paths: Iterable[Path]) -> str:
    """A hash of the files' names and contents but not their folders, so a moved project matches."""
    return digest(*sorted((path.name, file_digest(path)) for path in paths if path.is_file()))


def derived_seed(seed: int, *names: str) -> int:
    """A seed for one named job, whatever else runs and in whatever order."""
    return int(digest(seed, *names)[:8], 16) % 2**31


@cache
def package_version(name: str) -> str:
    """The installed version of a distribution, or 'not installed'."""
    try:
        return version(name)
    except PackageNotFoundError:
        return "not installed"


@cache
def code_digest(
    *entries: str | Path, packages: tuple[str, ...] = _NUMERICAL_PACKAGES, within: str = ""
) -> str:
    """Of scripts or modules, all of pakake's code that they import, and the packages' versions.

    With `within`, only that subpackage's modules are followed. Raises ImportError if an import of
    pakake cannot be resolved, since a hash that missed it could leave a stale result current.
    """
    pending = [_module_file(e) if isinstance(e, str) else e for e in entries]
    reached: set[Path] = set()
    while pending:
        path = pending.pop()
        if path not in reached:
            reached.add(path)
            imported = _imports(path)
            pending += [f for f in imported if not within or f.is_relative_to(PACKAGE / within)]
    return digest(files_digest(reached), *map(package_version, packages))


@cache
def _imports(path: Path) -> list[Path]:
    """The files that it imports from pakake, at any depth of its code; or from beside a script."""
    # Once installed, the workflow's scripts lie within the package, but are not its modules.
    inside = path.is_relative_to(PACKAGE) and not path.is_relative_to(ROOT / "workflow")
    package = path.parent.relative_to(PACKAGE.parent).parts if inside else ()
    files = [PACKAGE.parent.joinpath(*package[: n + 1], "__init__.py") for n in range(len(package))]
    for line, names, level, origin in _import_statements(path):
        where = f"{path}, line {line}"
        if level is not None:
            if level > len(package):
                raise ImportError(f"{where}: this relative import leads out of pakake")
            above = package[: len(package) + 1 - level] if level else ()
            modules = [".".join([*above, *filter(None, [origin])])]
        else:
            modules, names = names, []
        for module in modules:
            if module.partition(".")[0] == PACKAGE.name:
                files.append(_module_file(module, where))
                if files[-1].name == "__init__.py":  # a package, whose members may be modules
                    members = (_candidate(f"{module}.{name}") for name in names)
                    files += filter(Path.is_file, members)
            elif not inside and (beside := path.with_name(f"{module}.py")).is_file():
                files.append(beside)
    return files


def _import_statements(path: Path) -> list[tuple[int, list[str], int | None, str | None]]:
    """Each one's line and names; and for `from`, its number of dots and its module."""
    source = path.read_bytes()

    def parsed() -> str:
        return json.dumps(
            [
                (
                    one.lineno,
                    [alias.name for alias in one.names],
                    getattr(one, "level", None),
                    getattr(one, "module", None),
                )
                for one in _statements(ast.parse(source).body)
            ]
        )

    return json.loads(remembered(f"imports of {path}", _THIS_READER + source, parsed))


def _statements(nodes: Iterable[ast.AST]) -> Iterator[ast.Import | ast.ImportFrom]:
    """Those that run. It looks into blocks but not expressions, which is several times faster."""
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield node
        typing_only = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        blocks = ["orelse"] if typing_only else ["body", "orelse", "finalbody", "handlers", "cases"]
        for block in blocks:
            yield from _statements(getattr(node, block, ()))


def _module_file(module: str, where: str = "code_digest") -> Path:
    if not (file := _candidate(module)).is_file():
        raise ImportError(f"{where}: pakake has no module {module}")
    return file


def _candidate(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if (path / "__init__.py").is_file() else path.with_suffix(".py")
