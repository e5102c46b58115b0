"""Carry a population of females forward. It knows no model: each says what its stages are."""
