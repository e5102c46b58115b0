"""The integrated report's fits and data."""

import numpy as np
import pandas as pd

from pakake._declaring import Fit
from pakake.integrated._declaration import integrated_models
from pakake.integrated._evidence import CLEAR_LINK, link_p_value
from pakake.integrated.data import Observations
from pakake.report.results import Results

BASE, NAIVE, REFERENCE = (Fit("integrated", name) for name in ("base", "naive", "reference"))
_NO_COVARIATE = Fit("integrated", "no_covariate")
LABELS = {
    "mean_pup_survival": "survival, pups",
    "immature_survival": "survival, ages 1–3",
    "mature_survival": "survival, adults",
    "breeding": "breeding at age {age}",
    "returning": "return, {returner}",
    "status_recorded": "status recorded, {who}",
    "chip_read": "chip read",
    "first_year_tag_loss": "tag loss, first year",
    "tag_loss": "tag loss, later years",
}


class View:
    """The integrated model's data and fits. `lead` is the fit that answers."""

    def __init__(self, results: Results) -> None:
        config = results.config
        self.results, self.settings = results, config.reports.integrated
        self.found = Observations.of(
            results.tables, self.settings.statuses, config.population.female_share
        )
        self.seasons = self.found.cohorts.seasons
        self.has_covariate = REFERENCE in results.plan.fits
        self.slope = results.row(REFERENCE, "covariate_slope") if self.has_covariate else None
        # A covariate that is noise makes the reference model too sure that cohorts are alike.
        self.link = 1.0
        if self.has_covariate:
            self.link = link_p_value(self.found.covariate, results.posterior(_NO_COVARIATE))
        self.lead = REFERENCE if self.link < CLEAR_LINK else _NO_COVARIATE
        defined = integrated_models(config)
        self.models = {fit: defined[fit.model] for fit in results.plan.fits}
        swept = {
            model.sigma: fit for fit, model in self.models.items() if model.kind == "reference"
        }
        self.sweep = dict(sorted(swept.items()))

    def beside(self, fit: Fit, quantity: str, observed: np.ndarray) -> pd.DataFrame:
        """A quantity in the seasons of the study, with the series that it is fitted to."""
        rows = self.results.rows(fit, quantity)
        rows = rows[rows["season"] <= self.seasons[-1]]
        by_season = pd.Series(observed, self.seasons)
        return rows.assign(observed=rows["season"].map(by_season).astype(float))

    def errors(self) -> pd.DataFrame:
        """Posterior mean prediction errors over the sweep."""
        kinds = ("resightings", "census", "covariate")
        draws = {sigma: self.results.check_draws(fit) for sigma, fit in self.sweep.items()}
        means = {k: {s: float(d[f"{k}_error"].mean()) for s, d in draws.items()} for k in kinds}
        return pd.DataFrame(means)

    def pup_survival(self) -> pd.DataFrame:
        """From the models with and without the covariate, with coefficients of variation."""
        fits = [_NO_COVARIATE, REFERENCE] if self.has_covariate else [_NO_COVARIATE]
        rows = pd.concat(
            self.results.rows(fit, "pup_survival").assign(model=fit.model) for fit in fits
        )
        return rows.assign(cv=rows["sd"] / rows["mean"])
