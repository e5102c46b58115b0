"""The released place of these names."""

from pakake.tag_resight._former.table import GONE, Compiler, Occasion, Section, State

__all__ = ["GONE", "Compiler", "Occasion", "Section", "State"]
