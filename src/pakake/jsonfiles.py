"""JSON files, with NumPy scalars written as plain numbers."""

import json
from pathlib import Path
from typing import Any

from pakake._writing import write


def to_json(content: Any) -> str:
    """The content as indented JSON, with NumPy scalars as plain numbers."""
    return json.dumps(content, indent=1, ensure_ascii=False, default=lambda value: value.item())


def write_json(content: Any, path: Path | str) -> None:
    """Write the content as `to_json` gives it, whole or not at all."""
    write(path, to_json(content) + "\n")


def read_json(path: Path | str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
