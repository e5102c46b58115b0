"""Every number and claim in the lifetime report's text."""

from typing import Any

from pakake.figures.values import quantiles
from pakake.lifetime._declaration import LIFETIME, PRIORS, lifetime_models
from pakake.lifetime.process import prior_survival
from pakake.report._common.verdict import p_values_of
from pakake.report.lifetime._first_page import first_page
from pakake.report.lifetime._models import BY_AGE, gain_by_age, leading_lifetime_fit
from pakake.report.lifetime.animals import animals
from pakake.report.parameters import listed
from pakake.report.results import Results

_LABELS = {
    "sighting": "seen in a season, if alive (ψ)",
    "seen_with_pup": "seen with a pup, once recruited (p)",
    "recruitment_log_mean": "mean of log recruitment age (μ)",
    "recruitment_log_sd": "SD of log recruitment age (σ)",
    "median_recruitment_age": "median recruitment age (years)",
}


def findings(results: Results) -> dict[str, Any]:
    """The variables of the template."""
    lead, table = leading_lifetime_fit(results), animals(results)
    checks = results.checks(lead)
    medians = {
        fit.model: results.row(fit, "median_recruitment_age")
        for fit in results.plan.fits
        if fit != BY_AGE or fit == lead
    }
    ages = results.posterior(lead).attrs.get("reference_ages")
    labels = dict(_LABELS)
    if ages:
        labels = {"sighting_by_age": "seen in a season at age {age_class}, if alive (ψ)"} | labels
        labels["seen_with_pup"] = f"seen with a pup at age {ages}, once recruited (p)"
        del labels["sighting"]
    variables = {
        "lead": lead,
        "statuses": lifetime_models(results.config)[lead.model].statuses,
        "animals": len(table),
        "cohorts": table["birth_season"].unique().tolist(),
        "never_seen": int((table["age_last_seen"] == 0).sum()),
        "mean_lifetime": table["lifetime_mean"].mean(),
        "alive": table["chance_alive_in_last_season"].sum(),
        "alive_interval": quantiles(results.check_draws(lead)["alive"].data[:, None]).iloc[0],
        "reference_ages": ages,
        "gain_by_age": gain_by_age(results),
        "prior_survival": {age: float(prior_survival(age)) for age in (1, 4, 10)},
        "lifetime_prior": LIFETIME,
        "priors": PRIORS,
        "parameters": listed(results, lead, labels),
        "sighting": results.row(lead, "sighting"),
        "with_pup": results.row(lead, "seen_with_pup"),
        "medians": {name: row for name, row in medians.items() if row is not None},
        "p_values": p_values_of(checks),
        "replicates": checks["replicates"],
        "downloads": {"animals": table.sort_values("animal_id")},
    }
    return variables | first_page(results, variables)
