"""The lifetime models: their labels in figures, and which of them leads."""

from pakake._declaring import Fit
from pakake.report._common.ranking import Difference, elpd_difference
from pakake.report.results import Results

BY_AGE = Fit("lifetime", "by_age")
POSTERIORS = {
    "free": "Posterior: may die before recruiting",
    "constrained": "Posterior: must recruit before dying",
    "by_age": "Posterior: sighting varies by age",
}


def gain_by_age(results: Results) -> Difference:
    """How much better the model predicts if sighting varies with age."""
    return elpd_difference(results, BY_AGE, results.plan.fits[0])


def leading_lifetime_fit(results: Results) -> Fit:
    """The first fit, unless that with sighting by age predicts clearly better."""
    gain = gain_by_age(results)
    return BY_AGE if gain.clear and gain.elpd > 0 else results.plan.fits[0]
