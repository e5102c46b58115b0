"""Lifetime and age at recruitment of marked pups. See docs/methods/other-analyses.md."""
