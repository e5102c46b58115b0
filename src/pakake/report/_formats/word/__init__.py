"""A report as a Word file, from the same HTML as its PDF."""
