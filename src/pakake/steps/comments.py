"""The released form of one listing."""

from pakake.config.reports import Coding
from pakake.steps._listing import write_listing


def list_comments(sightings_file: str, coding: Coding, output: str) -> None:
    """Write each distinct behaviour comment with its code and count, as CSV."""
    write_listing("code_comments", sightings_file, coding, output)
