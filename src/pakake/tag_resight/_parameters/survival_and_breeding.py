"""The regression of survival and breeding: effects of covariates, age terms and year effects."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import expit

from pakake.config.models import Beta
from pakake.engines.draws import Draws
from pakake.fitting._priors import beta, normal
from pakake.fitting.files import SAMPLE
from pakake.tag_resight._parameters import layout
from pakake.tag_resight._parameters.block import (
    TYPICAL,
    Arrays,
    Block,
    Starts,
)
from pakake.tag_resight.age_terms import RATES, Term
from pakake.tag_resight.geometry import geometry


class SurvivalAndBreeding(Block):
    """The priors of year effects are part of the model, and so are not in its `log_prior`."""

    names = (
        "coefficient",
        "term",
        *(
            name
            for rate in RATES
            for name in (
                TYPICAL + rate,
                f"{rate}_year_effect",
                f"{rate}_year_sd",
                f"{rate}_knot_sd",
            )
        ),
    )

    def sizes(self) -> dict[str, int]:
        design = self.design
        return {
            "rate_effect": design.effects.n_plain(*RATES),
            "age_term": len(design.terms),
            "year_effect": len(design.year_groups) * layout.n_years(design),
            "random_effect": int(design.effects.is_random.sum()),
        }

    def stan_data(self) -> dict[str, Any]:
        design, priors, prior = self.design, self.priors, self.priors.age_term
        shape, shapes = geometry(design, prior.sd), list(map(self._beta_prior, self._fixed))
        betas, contrasts = [one for one in shapes if one], self._survival_contrasts()
        return {
            "n_rate_effect": design.effects.n_plain(*RATES),
            "n_fixed": len(self._fixed),
            "n_random": len(shape.group),
            "n_knot_sd": self._n_knot_sd,
            "n_year_sd": len(design.year_groups),
            "mixing": shape.mixing,
            "fixed_centre": shape.centre,
            "random_group": shape.group + 1,
            "random_information": shape.information,
            "n_beta": len(betas),
            "fixed_by_prior": np.argsort([not one for one in shapes], kind="stable") + 1,
            "level_prior_a": [a for a, _ in betas],
            "level_prior_b": [b for _, b in betas],
            "n_contrast": len(contrasts),
            "contrast_first": [first + 1 for first, _ in contrasts],
            "contrast_second": [second + 1 for _, second in contrasts],
            "contrast_sd": priors.survival_contrast_sd or 1,
            "fixed_prior_mean": [prior.mean * (term.kind == "level") for term in self._fixed],
            "fixed_prior_sd": prior.sd,
            "knot_sd_scale": self.model.knot_sd_scale,
            "year_sd_max": priors.year_sd_max,
            "effect_sd": priors.effect_sd,
        }

    def starts(self) -> Starts:
        sizes = self.sizes()
        n_fixed = sizes["rate_effect"] + len(self._fixed)
        counts = {
            "fixed_raw": n_fixed,
            "random_raw": sum(sizes.values()) - n_fixed,
            "knot_sd_raw": self._n_knot_sd,
            "year_sd_raw": len(self.design.year_groups),
        }
        return {name: (np.zeros(count), 1) for name, count in counts.items()}

    def label(self, posterior: xr.Dataset, draws: Draws, plain: Arrays) -> None:
        design, n_bred = self.design, self.design.n_bred
        ends = np.cumsum([len(design.terms), self.sizes()["year_effect"]])
        coefficient, years, _ = np.split(draws["coefficient"], ends, axis=2)
        sample = coefficient.shape[:2]
        typical = expit(np.tensordot(coefficient, design.age_design, axes=(2, 3))) * design.possible
        years = years.reshape(*sample, -1, layout.n_years(design))
        years = years[..., layout.year_of_interval(design)]
        posterior.coords["term"] = [term.label for term in design.terms]
        posterior["coefficient"] = (*SAMPLE, "term"), coefficient
        for index, rate in enumerate(RATES[:n_bred]):
            posterior[TYPICAL + rate] = (*SAMPLE, "age", "bred"), typical[:, :, index, :, :n_bred]
            if groups := [
                (g, bred) for g, (r, bred) in enumerate(design.year_groups) if r == index
            ]:
                effect = np.zeros((*sample, len(design.seasons) - 1, n_bred))
                sd = np.zeros((*sample, n_bred))
                for group, bred in groups:
                    effect[..., bred] = years[:, :, group]
                    sd[..., bred] = draws["year_sd"][..., group]
                posterior[f"{rate}_year_effect"] = (*SAMPLE, "season", "bred"), effect
                posterior[f"{rate}_year_sd"] = (*SAMPLE, "bred"), sd
        for group, index in enumerate(design.knot_groups):
            posterior[f"{RATES[index]}_knot_sd"] = SAMPLE, draws["knot_sd"][..., group]

    def unlabel(self, posterior: Arrays) -> Arrays:
        first = np.unique(layout.year_of_interval(self.design), return_index=True)[1]
        years = [
            posterior[f"{RATES[rate]}_year_effect"][..., first, bred]
            for rate, bred in self.design.year_groups
        ]
        none = posterior["coefficient"][..., :0]
        return {
            "age_term": posterior["coefficient"],
            "year_effect": np.concatenate([none, *years], axis=2),
        }

    def log_prior(self, posterior: Arrays) -> Iterator[np.ndarray]:
        priors, coefficient = self.priors, posterior["coefficient"]
        for place, term in enumerate(self._fixed):
            if shape := self._beta_prior(term):
                yield beta(expit(coefficient[..., place]), *shape)
            else:
                mean = priors.age_term.mean if term.kind == "level" else 0
                yield normal(coefficient[..., place], mean, priors.age_term.sd)
        for breeders, others in self._survival_contrasts():
            gap = coefficient[..., breeders] - coefficient[..., others]
            yield normal(gap, sd=priors.survival_contrast_sd)
        for index in self.design.knot_groups:
            yield normal(posterior[f"{RATES[index]}_knot_sd"], sd=self.model.knot_sd_scale)

    def informed(self) -> dict[str, Any]:
        """A term has only its prior if the rate is fixed wherever the term applies."""
        design, told = self.design, []
        for term in design.terms:
            effect = design.effects.of.get(RATES[term.rate])
            if effect and effect.fixing.rules:
                ages = effect.estimated.query(f"bred == {term.bred}")["age"]
                told.append(bool(term.values[ages].any()))
            else:
                told.append(True)
        return {} if all(told) else {"coefficient": xr.DataArray(told, dims="term")}

    @property
    def _n_knot_sd(self) -> int:
        """Stan takes the random terms of every rate's formula for further sets of knots."""
        return len(self.design.knot_groups) + len(self.design.effects.random_terms)

    @property
    def _fixed(self) -> list[Term]:
        return [term for term in self.design.terms if term.kind != "knot"]

    def _beta_prior(self, term: Term) -> Beta | None:
        """Of the rate at a level. None if the prior is the normal one, on the logit scale."""
        if term.kind != "level":
            return None
        if RATES[term.rate] == "breeding" and term.bred and self.priors.breeding_again:
            return self.priors.breeding_again
        return (1, 1) if self.priors.uniform_rates else None

    def _survival_contrasts(self) -> list[tuple[int, int]]:
        """The places of breeders' and non-breeders' survival at each level that a prior ties."""
        levels = {
            (term.name, term.bred): place
            for place, term in enumerate(self.design.terms)
            if RATES[term.rate] == "survival" and term.kind == "level"
        }
        pairs = [(levels[n, 1], levels[n, 0]) for n, bred in levels if bred and (n, 0) in levels]
        return pairs if self.priors.survival_contrast_sd else []
