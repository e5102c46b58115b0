"""The screen of assumptions: which extensions of the leading model the data call for."""
