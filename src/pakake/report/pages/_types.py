"""The findings that the pages hand to their templates."""

from typing import NotRequired, TypedDict


class ChangedRecords(TypedDict):
    counts: list[list[str]]  # a row for each table
    listed: list[list[str]]  # a row for each of the first changes
    total: int
    corrections: NotRequired[int]  # those that are not in a new season


class Picture(TypedDict):
    address: str
    alt: str
    caption: str


class ListedReport(TypedDict):
    title: str
    skipped: str | None  # why
    links: dict[str, str]  # by format
    fits: int
    unconverged: int
    verdict: list[str]
    simulated: str
