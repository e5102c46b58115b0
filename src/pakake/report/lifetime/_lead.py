"""Which lifetime model the report is about."""

from pakake._declaring import Fit
from pakake.report._ranking import Difference, elpd_difference
from pakake.report.results import Results

BY_AGE = Fit("lifetime", "by_age")


def gain_by_age(results: Results) -> Difference:
    return elpd_difference(results, BY_AGE, results.plan.fits[0])


def leading(results: Results) -> Fit:
    gain = gain_by_age(results)
    return BY_AGE if gain.clear and gain.elpd > 0 else results.plan.fits[0]
