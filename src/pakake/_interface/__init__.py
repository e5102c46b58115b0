"""pakake from Python. docs/python.md describes it; the public names are in `pakake` itself."""
