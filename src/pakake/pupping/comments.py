"""Turn free-text behaviour comments into birth, breeder and other observations.

The model takes a birth as certain, and allows a sign of a pup to be false or missed. So where a
comment is in doubt it gets the lesser code, and is marked for review.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import product

import pandas as pd

from pakake.config.reports import Coding
from pakake.reading.values import fold

_CLAUSE_END = re.compile(r"[;,.:!()]|\s-+\s|\bbut\b")
_FILLERS = re.compile(r"\b(a|an|the|her|its|their|is|was|has been)\b")
_DENIED_AFTER = r"(?: (?:not|never) (?:seen|observed|present|confirmed|found)| absent)"
_NOT_YET = re.compile(r"\bpre[- ]")
_REACH = 3  # words before a keyword, within which a negation or a bystander's word bears on it
_NOT_COUNTED = {"to", "have", "be", "been", "see", "any", "yet"}
_LINKS = r"and|then|or|with|of|in|on|at|from|to|for"
_SIDES = r"(?:(?:l|r|left|right|both|either|1|2|one|two|visible|readable) )*"
_VOWELS = "aeiou"
_ENDINGS = ("", "ing", "ed", "y", "orn", "irth")  # tried in place of a keyword's *


class Coder:
    """Codes each comment as 'birth', 'breeder' or 'other', by the keywords in the settings."""

    def __init__(self, coding: Coding) -> None:
        self._overrides = {fold(comment): code for comment, code in coding.overrides.items()}
        self._shorthand = {
            fold(short): f" {fold(full)} " for short, full in coding.shorthand.items()
        }
        shorthands = sorted(self._shorthand, key=len, reverse=True)
        self._short = re.compile("|".join(map(_as_whole_word, shorthands)) or "(?!)")
        self._patterns = {kind: _any_of(phrases) for kind, phrases in coding.keywords}
        regex = {kind: pattern.pattern for kind, pattern in self._patterns.items()}
        stops = "|".join(regex[kind] for kind in ("negation", "doubt", "bystander", "yearling"))
        describing = rf"(?: (?!{stops}|(?:{_LINKS})\b)\w+){{0,2}}"
        for kind in ("birth", "breeder"):
            loose = regex[kind].replace(r"\ pup|", rf"{describing} pup|")
            loose = loose.replace(r"\ pup)", rf"{describing} pup)")
            self._patterns[kind] = re.compile(rf"{loose}(?! {regex['place']})")
        hedge = rf"(?:{regex['negation']}|{regex['doubt']})"
        self._about_a_mark = re.compile(
            rf"{hedge} {_SIDES}{regex['mark']}(?! pup)"  # "no L tag"
            rf"|{regex['mark']} (?:{hedge} )+(?:\w*\d\w*|read\w*|seen|visible|legible)\b"
            rf"|(?:{regex['mark']}|\d\w*) \?"
        )
        self._pup = _any_of(["pup"])
        self._speller = _Speller(phrase for _, phrases in coding.keywords for phrase in phrases)

    def code(self, comment: str) -> str:
        """The code of one comment.

        A keyword counts unless it is negated or doubted, or she is only a bystander. A breeder
        keyword also fails if it is about a yearling or a pup is denied, and no pup is mentioned
        otherwise.
        """
        return self._judge(comment)[0]

    def codes(self, comments: pd.Series) -> pd.Series:
        """The code of each comment. A blank one is 'other'."""
        by_text = {text: self.code(text) for text in comments.dropna().unique()}
        return comments.map(by_text).fillna("other")

    def review(self, comments: pd.Series) -> pd.DataFrame:
        """Each distinct comment with its code and count: the doubtful, then the commonest."""
        table = comments.dropna().value_counts().rename_axis("comment").reset_index()
        judged = [self._judge(comment) for comment in table["comment"]]
        table.insert(1, "code", pd.Series([code for code, _ in judged], dtype="str"))
        table["overridden"] = table["comment"].map(fold).isin(self._overrides)
        table["doubtful"] = pd.Series([doubtful for _, doubtful in judged], dtype=bool)
        order = {"doubtful": False, "count": False, "comment": True}
        return table.sort_values(list(order), ascending=list(order.values()), ignore_index=True)

    def _judge(self, comment: str) -> tuple[str, bool]:
        """Its code, and whether someone should look at it."""
        if fold(comment) in self._overrides:
            return self._overrides[fold(comment)], False
        text = re.sub(r"['’]", "", fold(comment.replace("\n", ";")))
        text = self._short.sub(lambda match: self._shorthand[match[0]], _NOT_YET.sub("not ", text))
        spelt = self._speller.corrected(text)
        clauses, birth = self._clauses(spelt), self._patterns["birth"]
        for place, clause in enumerate(clauses):
            if self._affirmed(birth, clause) and not any(map(self._unsure, clauses[place:])):
                if spelt == text or any(map(birth.search, self._clauses(text))):
                    return "birth", False
                return "breeder", True
        hints = [
            self._undenied(self._patterns[k], c) for k in ("birth", "breeder") for c in clauses
        ]
        if self._shows_a_pup(clauses):
            return "breeder", spelt != text or any(hints[: len(clauses)])
        return "other", any(hints) or any(self._undenied(self._pup, c) for c in clauses)

    def _shows_a_pup(self, clauses: list[str]) -> bool:
        breeder, yearling = self._patterns["breeder"], self._patterns["yearling"]
        if any(self._patterns["birth"].search(c) for c in clauses):  # a birth that was set aside
            clauses = [c for c in clauses if not self._patterns["birth"].search(c)]
        if not any(self._affirmed(breeder, clause) for clause in clauses):
            return False
        if any(self._affirmed(self._pup, yearling.sub("yearling", c)) for c in clauses):
            return True
        # A yearling counts against her only where it could be the one that she nurses.
        young = [c for c in clauses if breeder.search(c) or "with " in c or len(c.split()) < 3]
        has_yearling = any(self._undenied(yearling, c) for c in young)
        return not has_yearling and not any(map(self._pup.search, clauses))

    def _clauses(self, text: str) -> list[str]:
        joined: list[str] = []
        for part in _CLAUSE_END.split(text):
            words = _FILLERS.sub(" ", re.sub(r"[^\w?]", " ", part).replace("?", " ? ")).split()
            clause = self._about_a_mark.sub("and", " ".join(words))
            clause = self._patterns["other"].sub("_", clause)
            if joined and (clause == "?" or self._patterns["doubt"].fullmatch(clause)):
                joined[-1] += f" {clause}"  # "with pup (possibly)"
            elif joined and self._patterns["negation"].fullmatch(clause):
                joined[-1] = f"{clause} {joined[-1]}"  # "nursing: no"
            elif clause:
                joined.append(clause)
        return joined

    def _doubted(self, clause: str) -> bool:
        return "?" in clause or bool(self._patterns["doubt"].search(clause))

    def _unsure(self, clause: str) -> bool:
        """Whether it gives any reason not to take a birth for hers."""
        ending = re.search(rf"{self._patterns['bystander'].pattern}$", clause)
        others = self._patterns["birth"].search(clause) or " " not in clause
        return self._doubted(clause) or bool(ending and others)

    def _affirmed(self, keyword: re.Pattern[str], clause: str) -> bool:
        return not self._doubted(clause) and self._undenied(keyword, clause, "bystander")

    def _undenied(self, keyword: re.Pattern[str], clause: str, *also: str) -> bool:
        for match in keyword.finditer(clause):
            before = clause[: match.start()].split()
            counted = [place for place, word in enumerate(before) if word not in _NOT_COUNTED]
            start = counted[-_REACH] if len(counted) > _REACH else 0
            # "Thin and nursing": a negation does not reach past a conjunction.
            near = re.split(r"\b(?:and|then)\b", " ".join(before[start:]))[-1]
            after = re.match(_DENIED_AFTER, clause[match.end() :])
            if not (after or any(self._patterns[k].search(near) for k in ("negation", *also))):
                return True
        return False


def _as_whole_word(text: str) -> str:
    start, end = (r"\b" if edge.isalnum() else "" for edge in (text[0], text[-1]))
    return start + re.escape(text) + end


def _any_of(phrases: Iterable[str]) -> re.Pattern[str]:
    cleaned = (
        " ".join(_FILLERS.sub(" ", re.sub(r"[^\w*]", " ", fold(p).replace("'", ""))).split())
        for p in phrases
    )
    options = [re.escape(phrase).replace(r"\*", r"\w*") for phrase in cleaned if phrase]
    longest_first = "|".join(sorted(options, key=len, reverse=True)) or "(?!)"
    return re.compile(rf"\b(?:{longest_first})\b")


class _Speller:
    """A slip is two letters swapped or, in a long word, one dropped or doubled, a vowel put in,
    or vowels left out. A letter changed too often makes another word, as 'falling' from
    'calling'."""

    def __init__(self, phrases: Iterable[str]) -> None:
        split = [re.findall(r"[^\W\d]+\*?", fold(phrase)) for phrase in phrases]
        given = {word for phrase in split for word in phrase}
        words = {word.replace("*", ending) for word in given for ending in _ENDINGS}
        # A word that starts with one of these is a keyword as it stands.
        stems = tuple(one[0][:-1] for one in split if len(one) == 1 and one[0].endswith("*"))
        self._meant = {
            slip: word
            for word in sorted(words)
            for slip in _slips(word)
            if slip not in words and not slip.startswith(stems)
        }

    def corrected(self, text: str) -> str:
        """The text with each misspelt keyword put right."""
        return re.sub(r"\w+", lambda word: self._meant.get(word[0], word[0]), text)


def _slips(word: str) -> Iterator[str]:
    """The first letter is taken to be right."""
    if len(word) < 5:
        return
    for place in range(1, len(word)):
        start, letter, rest = word[:place], word[place], word[place + 1 :]
        yield start + rest[:1] + letter + rest[1:]
        yield start + 2 * letter + rest
        if len(word) >= 7:
            yield start + rest
            yield from (start + vowel + letter + rest for vowel in _VOWELS)
    if len(word) >= 7:
        kept = ((letter, "") if letter in _VOWELS else (letter,) for letter in word[1:])
        yield from (word[0] + "".join(letters) for letters in product(*kept))
