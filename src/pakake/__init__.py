"""From a sea lion tag-resight export to a Bayesian demography report."""

__version__ = "0.1.0"
