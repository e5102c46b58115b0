"""A random study for models with any options."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pakake._declaring import Tables
from pakake.engines.embedded import compile_model
from pakake.study import Covariate, Study
from pakake.tag_resight._process.study import StudyArrays, at_draws
from pakake.tag_resight.design import Design
from pakake.tag_resight.posterior import label_draws
from pakake.tag_resight.stan_data import stan_input
from support.enumeration import NaiveOptions
from support.models import (
    evaluate,
    random_point,
    random_study,
)

FORMULAS = {
    "survival": [None, "mass", "sex + warmth", "newly_marked + breeder:log(mass)", "pup:mass"],
    "breeding": [None, None, "warmth + mass"],
    "sighting": [None, None, "sex", "mass + newly_marked:mass"],
    "pup_recorded": [None, "view", "mass"],
}


class Case:
    """A random study with both sexes and three covariates, at a random point."""

    def __init__(self, variant, seed, one_occasion=False, animals=12, spread=1):
        rng = np.random.default_rng(seed)
        without = variant.model.model_copy(update={"effects": type(variant.model.effects)()})
        plain, rows = random_study(replace(variant, model=without), seed, animals=animals)
        ids, seasons = rows["animal_id"].unique(), plain.seasons
        effort = plain.effort.clip(max=1) if one_occasion else plain.effort
        sex = pd.Series(np.where(np.arange(animals) % 3 == 2, "M", "F"), ids)
        self.mass = pd.Series(rng.uniform(8, 16, animals), ids)
        self.warmth = pd.Series(rng.normal(size=len(seasons)), seasons)
        rows["sex"], rows["view"] = (
            rows["animal_id"].map(sex),
            rng.choice(["far", "near"], len(rows)),
        )
        rows["bred"] = rows["bred"].where(rows["sex"] == "F", 0 * rows["bred"])
        rows["days_seen"] = rows["days_seen"].clip(upper=1 if one_occasion else None)
        rows["entry"] = rows.groupby("animal_id")["season"].transform("min")
        values = [
            pd.DataFrame({"covariate": 0, "animal_id": ids, "value": self.mass.to_numpy()}),
            pd.DataFrame({"covariate": 1, "season": seasons, "value": self.warmth.to_numpy()}),
            rows[["animal_id", "season"]].assign(covariate=2, level=rows["view"]),
        ]
        kinds = {"mass": "animal", "warmth": "season", "view": "sighting"}
        covariates = [
            Covariate.model_construct(
                name=name, kind=kind, place="", mixed=None, span=None if name == "view" else (0, 1)
            )
            for name, kind in kinds.items()
        ]
        study = Study.model_construct(
            seasons=seasons, effort=effort.tolist(), sexes=["F", "M"], has_ages=variant.ages,
            covariates=covariates,
        )  # fmt: skip
        cleaned = {
            "animals": pd.DataFrame({"animal_id": ids, "sex": sex.to_numpy()}),
            "covariates": pd.concat(values).astype({"season": float}),
        }
        self.rows = rows
        self.inputs = {"model": variant.model.model_dump(), "rows": rows, "cleaned": cleaned}
        self.inputs["study"] = vars(study) | {"covariates": list(map(vars, covariates))}
        self.design = Design.build(variant, study, rows, Tables(study, cleaned.get, None))
        self.given = stan_input(self.design)
        self.point = spread * random_point(self.given, seed)
        self.posterior = label_draws(self.design, evaluate(compile_model(self.given), self.point))
        self.naive = NaiveOptions(
            variant, dict(zip(seasons, effort.tolist(), strict=True)), self.posterior, self.terms
        )

    def terms(self, rate, row, bred):
        """Each numeric covariate is measured from its mean."""
        mass, newly = self.mass[row.animal_id], row.season == row.entry + (rate == "sighting")
        effect = self.design.effects.of.get(rate)
        used = effect.at_risk["season"].unique() if effect else []
        centred = mass - self.mass.mean()
        return {
            "mass": centred,
            "sex[M]": row.sex == "M",
            "warmth": self.warmth[row.season] - self.warmth[used].mean(),
            "newly_marked": newly,
            "newly_marked:mass": newly * centred,
            "breeder:log(mass)": bred * np.log(mass / self.mass.mean()),
            "pup:mass": (not pd.isna(row.age) and row.age == 0) * centred,
            "view[near]": row.view == "near",
        }

    def process(self, design=None):
        design = design or self.design
        study = StudyArrays(design, np.arange(len(design.encounters)))
        return next(at_draws(study, self.posterior, 1))
