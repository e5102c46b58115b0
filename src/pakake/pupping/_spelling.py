"""Mend slips of typing in the words that the coder looks for."""

import re
from collections.abc import Iterable, Iterator

from pakake.reading.values import fold

_ENDINGS = ("ing", "ed", "y", "orn", "irth")  # tried in place of a keyword's *


class Speller:
    """A slip is two letters swapped or, in a long word, one dropped or doubled. A letter changed
    too often makes another word, as 'falling' from 'calling'."""

    def __init__(self, phrases: Iterable[str]) -> None:
        given = {word for phrase in phrases for word in re.findall(r"[^\W\d]+\*?", fold(phrase))}
        words = {word.replace("*", ending) for word in given for ending in _ENDINGS}
        stems = tuple(word[:-1] for word in given if word.endswith("*"))
        self._meant = {
            slip: word
            for word in sorted(words)
            for slip in _slips(word)
            if slip not in words and not slip.startswith(stems)
        }

    def corrected(self, text: str) -> str:
        return re.sub(r"\w+", lambda word: self._meant.get(word[0], word[0]), text)


def _slips(word: str) -> Iterator[str]:
    """The first letter is taken to be right."""
    for place in range(1, len(word) * (len(word) >= 5)):
        start, letter, rest = word[:place], word[place], word[place + 1 :]
        yield start + rest[:1] + letter + rest[1:]
        yield start + 2 * letter + rest
        if len(word) >= 7:
            yield start + rest
