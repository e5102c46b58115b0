"""The integrated population model's report, after Edwards and Roberts (2021)."""
