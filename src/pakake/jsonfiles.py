"""JSON files, with NumPy scalars written as plain numbers."""

import json
from pathlib import Path
from typing import Any


def to_json(content: Any) -> str:
    return json.dumps(content, indent=1, ensure_ascii=False, default=lambda value: value.item())


def write_json(content: Any, path: Path | str) -> None:
    Path(path).write_text(to_json(content) + "\n", encoding="utf-8")


def read_json(path: Path | str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))
