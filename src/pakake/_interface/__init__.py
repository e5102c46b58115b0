"""pakake from Python: see docs/reference/python.md. The public names are in `pakake` itself."""
