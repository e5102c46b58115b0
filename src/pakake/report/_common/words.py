"""The sentences of the reports, which are macros of the files in reports/words.

`say.rates.basis(120, 450)` calls the macro `basis` of rates.txt, in Python and in a macro alike.
It gives plain text, with each run of spaces and line breaks as one space.
"""

import re
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
from jinja2.runtime import LoopContext, Macro

from pakake.errors import PakakeError, suggestion
from pakake.reading.text_files import decode
from pakake.report.wording import FILTERS
from pakake.resources import ROOT

_SHIPPED = ROOT / "reports"
_USERS_MACROS: ContextVar[dict[str, Macro]] = ContextVar("users_macros")  # by FILE.MACRO


class Passage(str):
    """Text that remembers its macro and arguments, so that another job can word it afresh."""

    call: tuple[str, tuple[Any, ...], dict[str, Any]]


Wording = Callable[..., str]  # a macro that has yet to be called


class _Say:
    def __getattr__(self, file: str) -> "_WordsFile":
        return _WordsFile(file)


class _WordsFile:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, macro: str) -> Wording:
        return partial(_call, f"{self._name}.{macro}")


say = _Say()


def paragraph(*passages: str) -> str:
    """Join the passages that are not empty, with a space between them."""
    return " ".join(filter(None, passages))


def storable(value: Any) -> Any:
    """A passage as JSON: its macro and its arguments, which may be passages or lists of them."""
    if isinstance(value, Passage):
        macro, arguments, keywords = value.call
        named = {name: storable(one) for name, one in keywords.items()}
        return {"macro": macro, "arguments": storable(arguments), "keywords": named}
    return list(map(storable, value)) if isinstance(value, list | tuple) else value


def worded(stored: Any) -> Any:
    """Turn what `storable` gave into a passage again, in the words that are now in use."""
    if isinstance(stored, dict):
        named = {name: worded(one) for name, one in stored["keywords"].items()}
        return _call(stored["macro"], *worded(stored["arguments"]), **named)
    return list(map(worded, stored)) if isinstance(stored, list) else stored


@contextmanager
def using_templates(folder: str | None) -> Iterator[None]:
    """Within it, the macros in the user's `templates` folder replace their shipped namesakes,
    and a mistake in any template becomes an error that gives its file and line."""
    try:
        token = _USERS_MACROS.set(_users_macros(Path(folder, "words")) if folder else {})
        try:
            yield
        finally:
            _USERS_MACROS.reset(token)
    except jinja2.TemplateSyntaxError as error:
        raise PakakeError(f"{error.filename}, line {error.lineno}: {error.message}") from None
    except Exception as error:
        place = (folder and _place_of(error, Path(folder))) or _place_of(error, _SHIPPED)
        if not place:
            raise
        problem = str(error).rstrip(".")
        if isinstance(error, jinja2.TemplateNotFound):
            problem = f"there is no template '{error.name}'"
        raise PakakeError(f"{place}: {problem}. Correct the template.") from error


def _place_of(error: Exception, folder: Path) -> str | None:
    """The innermost line of that folder's templates that led to the error."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        file = Path(frame.filename)
        is_template = file.suffix != ".py" and file.is_file()
        if is_template and file.resolve().is_relative_to(folder.resolve()):
            return f"{file}, line {frame.lineno}"
    return None


def _call(name: str, /, *arguments: Any, **keywords: Any) -> Passage:
    """A user's macro gets only the arguments that it names, so an upgrade can add others."""
    file, _, macro = name.partition(".")
    if (shipped := _shipped_macros(file).get(macro)) is None:
        raise PakakeError(f"words/{file}.txt has no macro '{macro}'")
    chosen = _USERS_MACROS.get({}).get(name, shipped)
    values = dict(zip(shipped.arguments, arguments, strict=False)) | keywords
    try:
        text = chosen(**{key: values[key] for key in chosen.arguments if key in values})
    except Exception:
        _ENVIRONMENT.handle_exception()  # which puts the file's own lines in the traceback
    passage = Passage(re.sub(r"[ \t\r\n]+", " ", text).strip(" "))
    passage.call = name, arguments, keywords
    return passage


@cache
def _shipped_macros(name: str) -> dict[str, Macro]:
    file = _SHIPPED / "words" / f"{name}.txt"
    return _compiled(file, file.read_text(encoding="utf-8"))


def _users_macros(folder: Path) -> dict[str, Macro]:
    """A file that replaces none is passed over, since the run warns of it."""
    macros = {}
    for file in sorted(folder.glob("*.txt")):
        if (_SHIPPED / "words" / file.name).exists():
            source, known = decode(file, None)[0], _shipped_macros(file.stem)
            for name, macro in _compiled(file, source).items():
                if name not in known:
                    line = re.split(rf"macro\s+{name}\b", source)[0].count("\n") + 1
                    problem = f"pakake has no macro '{name}' here. {suggestion(name, known)}"
                    raise PakakeError(f"{file}, line {line}: {problem}")
                macros[f"{file.stem}.{name}"] = macro
    return macros


@cache
def _compiled(file: Path, source: str) -> dict[str, Macro]:
    """The macros of a file. Its text is part of the key, so that an edit is noticed."""
    code = _ENVIRONMENT.compile(source, file.name, str(file))
    try:
        module = jinja2.Template.from_code(_ENVIRONMENT, code, _ENVIRONMENT.globals).module
    except Exception:
        _ENVIRONMENT.handle_exception()
    return {name: one for name, one in vars(module).items() if isinstance(one, Macro)}


def _separator(loop: LoopContext, conjunction: str = "and") -> str:
    """What follows an item, so that a loop gives 'a, b and c'."""
    return "" if loop.last else f" {conjunction} " if loop.revindex == 2 else ", "


_ENVIRONMENT = jinja2.Environment(undefined=jinja2.StrictUndefined)
_ENVIRONMENT.filters |= FILTERS
_ENVIRONMENT.globals |= {"say": say, "separator": _separator, "nbsp": "\N{NO-BREAK SPACE}"}
