"""The tag-resight model, declared once, and all that is derived from that declaration.

Start with `biology`. docs/development.md shows how the parts fit, and how to add a state.
Numba is slow to import, so only the checks load `study`, `arcs`, `loops` and `tally`.
"""
