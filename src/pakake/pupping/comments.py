"""Turn free-text behaviour comments into birth, breeder and other observations."""

import re
from collections.abc import Iterable

import pandas as pd

from pakake.config.reports import Coding
from pakake.reading.values import fold

_CLAUSE_END = re.compile(r"[;,.:!()]|\s-+\s|\bbut\b")
_FILLERS = re.compile(r"\b(a|an|the|her|its|their|live|healthy|small|large|big)\b")
_DENIED_AFTER = r"(?: (?:was |is )?(?:not|never) (?:seen|observed|present|confirmed|found)| absent)"
_NEGATION_REACH = 3  # words


class Coder:
    def __init__(self, coding: Coding) -> None:
        self._overrides = {fold(comment): code for comment, code in coding.overrides.items()}
        self._shorthand = {
            fold(short): f" {fold(full)} " for short, full in coding.shorthand.items()
        }
        shorthands = sorted(self._shorthand, key=len, reverse=True)
        self._short = re.compile("|".join(map(_as_whole_word, shorthands)) or "(?!)")
        self._patterns = {kind: _any_of(phrases) for kind, phrases in coding.keywords}
        self._pup = _any_of(["pup"])

    def code(self, comment: str) -> str:
        """A keyword counts unless it is negated or doubted. A breeder keyword also fails if the
        comment tells of a yearling or denies a pup, and no pup is mentioned otherwise."""
        if fold(comment) in self._overrides:
            return self._overrides[fold(comment)]
        clauses = self._clauses(comment)
        if any(self._affirmed(self._patterns["birth"], clause) for clause in clauses):
            return "birth"
        if not any(self._affirmed(self._patterns["breeder"], clause) for clause in clauses):
            return "other"
        yearling = self._patterns["yearling"]
        of_pups = [yearling.sub("yearling", clause) for clause in clauses]
        if any(self._affirmed(self._pup, clause) for clause in of_pups):
            return "breeder"
        vetoed = any(self._undenied(yearling, c) or self._pup.search(c) for c in clauses)
        return "other" if vetoed else "breeder"

    def codes(self, comments: pd.Series) -> pd.Series:
        return comments.map({text: self.code(text) for text in comments.dropna().unique()}).fillna(
            "other"
        )

    def review(self, comments: pd.Series) -> pd.DataFrame:
        """Each distinct comment with its code and count, the commonest first."""
        table = comments.dropna().value_counts().rename_axis("comment").reset_index()
        table.insert(1, "code", self.codes(table["comment"]))
        table["overridden"] = table["comment"].map(fold).isin(self._overrides)
        return table.sort_values(["count", "comment"], ascending=[False, True], ignore_index=True)

    def _clauses(self, comment: str) -> list[str]:
        text = re.sub(r"['’]", "", fold(comment.replace("\n", ";")))
        text = self._short.sub(lambda match: self._shorthand[match[0]], text)
        clauses = [
            _FILLERS.sub(" ", re.sub(r"[^\w?]", " ", part)) for part in _CLAUSE_END.split(text)
        ]
        joined: list[str] = []
        for clause in (self._patterns["other"].sub("_", " ".join(c.split())) for c in clauses):
            if joined and (clause == "?" or self._patterns["doubt"].fullmatch(clause)):
                joined[-1] += f" {clause}"  # "with pup (possibly)"
            elif clause:
                joined.append(clause)
        return joined

    def _affirmed(self, keyword: re.Pattern[str], clause: str) -> bool:
        doubted = "?" in clause or self._patterns["doubt"].search(clause)
        return not doubted and self._undenied(keyword, clause)

    def _undenied(self, keyword: re.Pattern[str], clause: str) -> bool:
        for match in keyword.finditer(clause):
            before = clause[: match.start()].split()[-_NEGATION_REACH:]
            # "No tags and nursing": a negation does not reach past a conjunction.
            near = re.split(r"\b(?:and|then)\b", " ".join(before))[-1]
            after = re.match(_DENIED_AFTER, clause[match.end() :])
            if not (after or self._patterns["negation"].search(near)):
                return True
        return False


def _as_whole_word(text: str) -> str:
    return r"\b" * text[0].isalnum() + re.escape(text) + r"\b" * text[-1].isalnum()


def _any_of(phrases: Iterable[str]) -> re.Pattern[str]:
    cleaned = (
        " ".join(_FILLERS.sub(" ", re.sub(r"[^\w*]", " ", fold(p).replace("'", ""))).split())
        for p in phrases
    )
    options = [re.escape(phrase).replace(r"\*", r"\w*") for phrase in cleaned if phrase]
    return re.compile(
        r"\b(?:" + ("|".join(sorted(options, key=len, reverse=True)) or "(?!)") + r")\b"
    )
