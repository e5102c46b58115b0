"""Lifetime and age at recruitment of animals marked as pups. See docs/lifetime.md."""
