"""Sizes far above real use, past which pakake refuses at once and says why."""

MAX_ROWS = 5_000_000
MAX_CELLS = 100_000_000
MAX_BYTES = 1_000_000_000  # of a text file, or of a workbook once unpacked
MAX_SEASONS = 200
