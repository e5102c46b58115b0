"""Recognise the text of Program MARK's input format."""

import re


def without_comments(text: str) -> str:
    """The text without its /* comments */, and with its line numbers unchanged."""
    text = re.sub(r"\r\n?", "\n", text)
    return re.sub(r"/\*.*?\*/", lambda m: re.sub(r"[^\n]", "", m[0]) + " ", text, flags=re.DOTALL)


def is_mark_input(text: str) -> bool:
    """Whether each of the first lines is a history, some numbers and a semicolon."""
    lines = [line.strip() for line in without_comments(text[:20_000]).split("\n")[:200]]
    lines = list(filter(None, lines if len(text) < 20_000 else lines[:-1]))
    return bool(lines) and all(re.fullmatch(r"[\w.]+(\s+[-+\d.eE]+)+\s*;", n) for n in lines[:20])
