"""Fit a label into a sentence, or into a cell."""


def within_a_sentence(text: str) -> str:
    """The text without its first capital, unless that begins an abbreviation such as SD."""
    return text if text[:2].isupper() else text[:1].lower() + text[1:]


def shortened(text: str, most: int) -> str:
    """The text in at most that many characters, ending in an ellipsis if it was cut."""
    return text if len(text) <= most else f"{text[: most - 1]}…"
