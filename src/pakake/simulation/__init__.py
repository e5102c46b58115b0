"""Simulated studies with known truth. Nothing here describes real sea lions."""
