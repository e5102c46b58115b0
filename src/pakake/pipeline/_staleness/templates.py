"""The template files that a run depends on."""

from pathlib import Path

from pakake.config import Config
from pakake.digests import digest, file_digest
from pakake.errors import PakakeError, suggestion
from pakake.resources import ROOT

_SHIPPED = ROOT / "reports"
_SUFFIXES = (".html", ".htm", ".css", ".typ", ".mplstyle", ".j2", ".jinja")


def templates_digest(config: Config, pattern: str) -> str:
    """Of where each file is, as well as its content: that decides which template it replaces."""
    folders = _files(_SHIPPED, config, pattern), _users(config, pattern)
    return digest(*([(name, file_digest(path)) for name, path in f.items()] for f in folders))


def unused_overrides(config: Config) -> list[str]:
    """A warning for each of the user's templates that replaces none, and that no other names."""
    shipped = _files(_SHIPPED, config, "*")
    own = {name: path for name, path in _users(config, "*").items() if _is_template(path)}
    texts = {name: path.read_text("utf-8", errors="replace") for name, path in own.items()}
    warnings = []
    for name, path in own.items():
        quoted = (f'"{name}"', f"'{name}'")
        named = any(q in text for q in quoted for other, text in texts.items() if other != name)
        if name not in shipped and not named:
            moved = [known for known in shipped if Path(known).name == path.name]
            hint = suggestion(moved[0] if moved else name, shipped)
            warnings.append(f"{path} replaces no template, so it is not used. {hint}")
    return warnings


def _is_template(path: Path) -> bool:
    """By its suffix; or because its folder or its name is that of a file of words."""
    if any(suffix.lower() in _SUFFIXES for suffix in path.suffixes):
        return True
    return path.parent.name == "words" or (_SHIPPED / "words" / path.name).exists()


def _users(config: Config, pattern: str) -> dict[str, Path]:
    if config.templates and not Path(config.templates).is_dir():
        raise PakakeError(f"templates: there is no folder '{config.templates}'.")
    return _files(Path(config.templates), config, pattern) if config.templates else {}


def _files(folder: Path, config: Config, pattern: str) -> dict[str, Path]:
    """By name within the folder. Hidden files and a results folder inside it are left out."""
    results = Path(config.results).resolve()
    inside = folder.resolve() in results.parents
    return {
        path.relative_to(folder).as_posix(): path
        for path in sorted(folder.rglob(pattern))
        if path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and not (inside and path.resolve().is_relative_to(results))
    }
