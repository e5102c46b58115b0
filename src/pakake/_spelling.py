"""Names and values, without the differences that people do not mean."""

import re
import unicodedata


def simplify(heading: str) -> str:
    """A heading without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", fold(heading))


def fold(text: str) -> str:
    """A value without differences of case, spacing or number format."""
    if is_plain(text):
        return str(int(text)) if text.isdigit() and len(text) < 100 else text.lower()
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if re.fullmatch(r"\d([.,]\d+)?e\+0\d", text):  # a cell in scientific format
        text = repr(float(text.replace(",", ".")))
    whole = re.fullmatch(r"\+?(\d+)(?:[.,]0+)?", text)
    return str(int(whole[1])) if whole and len(text) < 100 else text


def printable(text: str) -> str:
    """With a space for each control character that XML, and so SVG and Word, cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", text)


def is_plain(text: str) -> bool:
    """Most cells are, and so need none of the patterns."""
    return text.isascii() and text.isalnum()
