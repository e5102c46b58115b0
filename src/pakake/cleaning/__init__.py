"""Apply the rules of docs/reference/cleaning.md to an export, and account for every row."""
