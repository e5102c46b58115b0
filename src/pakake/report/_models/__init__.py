"""A report's models: their names, their checks, their assumptions, and which of them leads."""
