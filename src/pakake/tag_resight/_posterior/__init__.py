"""What is derived from a fit's draws, beyond `posterior` and `quantities`."""
