"""Apply the cleaning rules to an export, and account for every row. See docs/cleaning.md."""
