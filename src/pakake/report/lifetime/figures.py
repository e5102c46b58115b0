"""The lifetime report's figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pakake.figures.spec import Figure
from pakake.figures.values import quantiles
from pakake.lifetime._declaration import PRIORS
from pakake.lifetime.process import lifetime_prior, recruitment_chances
from pakake.report._common.drawings import figure_by_age
from pakake.report._common.words import say
from pakake.report.lifetime._models import BY_AGE, POSTERIORS, leading_lifetime_fit
from pakake.report.lifetime.animals import animals
from pakake.report.results import Results

_PANELS, _OLDEST_SHOWN, _OLDEST_RECRUIT_SHOWN = 6, 36, 16


def figures(results: Results) -> Iterator[Figure]:
    """Each numbered figure."""
    yield _lifetimes(results)
    if "recruitment_age" in results.check_draws(results.plan.fits[0]):
        yield _recruitment(results)
    yield _sightings(results)


def _sightings(results: Results) -> Figure:
    parts = []
    for title, fit in (("One chance at all ages", results.plan.fits[0]), ("By age class", BY_AGE)):
        draws = results.check_draws(fit)
        keys = {"model": title, "age": draws["age"], "observed": draws["seen_by_age"]}
        parts.append(quantiles(draws["replicate_seen_by_age"].data, **keys))
    values = pd.concat(parts)
    ages = values["age"][values["q97.5"] + values["observed"] > 0]
    caption = say.lifetime.sightings_figure()
    values = values[values["age"].between(ages.min(), ages.max())]
    return figure_by_age(
        "sightings", caption, "band", values, ylabel="Animals seen", panel="model", ylim=(0, None)
    )


def _lifetimes(results: Results) -> Figure:
    last_seen = animals(results)["age_last_seen"].to_numpy()
    chances = results.check_draws(leading_lifetime_fit(results))["lifetime"].data
    present, age, parts = np.unique(last_seen), np.arange(chances.shape[1]), []
    for last in np.unique(present[np.linspace(0, len(present) - 1, _PANELS).round().astype(int)]):
        chosen = last_seen == last
        title = f"{f'Last seen at age {last}' if last else 'Never resighted'} ({chosen.sum():,})"
        prior = lifetime_prior(len(age)) * (age >= last)
        posterior, prior = chances[chosen].mean(axis=0), prior / prior.sum()
        for name, own in (("Posterior", posterior), ("Prior, given that age", prior)):
            part = {"animals": title, "of": name, "lifetime": age, "chance": own}
            parts.append(pd.DataFrame(part))
    values = pd.concat(parts)
    return Figure(
        "lifetime",
        say.lifetime.lifetime_figure(),
        "curves",
        values[values["lifetime"] <= max(_OLDEST_SHOWN, present[-1] + 5)],
        x="lifetime",
        y="chance",
        xlabel="Lifetime (years)",
        ylabel="Probability",
        series="of",
        panel="animals",
        share_y=False,
        ylim=(0, None),
    )


def _recruitment(results: Results) -> Figure:
    curves = {
        POSTERIORS[fit.model]: results.check_draws(fit)["recruitment_age"].mean("animal").data
        for fit in results.plan.fits
    }
    n_ages, rng = len(next(iter(curves.values()))), np.random.default_rng(0)
    (mean, sd), (shape, scale) = PRIORS.log_age_mean, PRIORS.log_age_variance
    log_mean, log_sd = rng.normal(mean, sd, 20_000), rng.gamma(shape, 1 / scale, 20_000) ** -0.5
    curves["Prior"] = recruitment_chances(log_mean, log_sd, n_ages).mean(axis=0)
    true = [results.true_value(f"recruitment_log_{name}") for name in ("mean", "sd")]
    if None not in true:
        curves["True distribution"] = recruitment_chances(true[0], true[1], n_ages)
    values = (
        pd.DataFrame(curves).rename_axis("age").iloc[1 : _OLDEST_RECRUIT_SHOWN + 1].reset_index()
    )
    return Figure(
        "recruitment",
        say.lifetime.recruitment_figure(),
        "curves",
        values.melt("age", var_name="of", value_name="chance"),
        x="age",
        y="chance",
        xlabel="Age at recruitment",
        ylabel="Probability",
        series="of",
        height=1.4,  # its legend is long
        markers=True,
        ylim=(0, None),
    )
