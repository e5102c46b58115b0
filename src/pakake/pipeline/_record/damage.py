"""Tell a result that was cut short, by a crash or a copy, from one that the user has edited."""

import json
import re
from pathlib import Path

# By suffix: how such a file starts, and what is near the end of a whole one.
_ENDS = {
    ".html": (b"<!doctype", b"</html>"),
    ".svg": (b"<?xml", b"</svg>"),
    ".pdf": (b"%pdf", b"%%eof"),
    ".docx": (b"pk\x03\x04", b"pk\x05\x06"),
    ".parquet": (b"par1", b"par1"),
}
_NEAR_THE_END = 100  # bytes


def is_cut_short(path: Path) -> bool:
    """Whether the file is empty, or starts as its format does and lacks its end."""
    try:
        content = path.read_bytes()
    except OSError:
        return False
    if not content.strip(b"\0") or content.endswith(b"\0" * _NEAR_THE_END):
        return True
    if path.suffix in _ENDS:
        start, end = _ENDS[path.suffix]
        begins = start.startswith(content.lstrip()[: len(start)].lower())
        return begins and end not in content[len(start) :][-_NEAR_THE_END:].lower()
    if path.suffix == ".json":
        return content.startswith((b"{", b"[")) and not _is_json(content)
    if path.suffix == ".csv":  # a spreadsheet ends its last line too
        return bool(re.match(rb"(\xef\xbb\xbf)?\w+,", content)) and not content.endswith(b"\n")
    return path.suffix == ".nc"  # which no one edits


def _is_json(content: bytes) -> bool:
    try:
        json.loads(content)
    except ValueError:
        return False
    return True
