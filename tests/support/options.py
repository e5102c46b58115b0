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
from support.naive_states import NaiveStates

FORMULAS = {
    "survival": [None, "mass", "sex + warmth", "newly_marked + breeder:log(mass)", "pup:mass"],
    "breeding": [None, None, "warmth + mass"],
    "sighting": [None, None, "sex", "mass + newly_marked:mass"],
    "pup_recorded": [None, "view", "mass"],
}


class Case:
    """A random study with both sexes and three covariates, at a random point."""

    def __init__(self, variant, seed, one_occasion=False, animals=12, spread=1, seasons=4):
        rng = np.random.default_rng(seed)
        simpler = {"effects": type(variant.model.effects)(), "movement": False, "recoveries": False}
        simpler["fixed"] = type(variant.model.fixed)()
        without = variant.model.model_copy(update=simpler)
        plain, rows = random_study(replace(variant, model=without), seed, animals, seasons)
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
        rows, study = self.extended(rows, study, variant, rng)
        self.rows, self.study = rows, study
        self.inputs = {"model": variant.model.model_dump(), "rows": rows, "cleaned": cleaned}
        self.inputs["study"] = vars(study) | {"covariates": list(map(vars, covariates))}
        self.design = Design.build(variant, study, rows, Tables(study, cleaned.get, None))
        self.given = stan_input(self.design)
        self.point = spread * random_point(self.given, seed)
        self.posterior = label_draws(self.design, evaluate(compile_model(self.given), self.point))
        self.naive = NaiveOptions(
            variant, dict(zip(seasons, effort.tolist(), strict=True)), self.posterior, self.terms
        )

    def extended(self, rows, study, variant, rng):
        return rows, study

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
        study = StudyArrays(design, getattr(self, "animal", np.arange(len(design.encounters))))
        return next(at_draws(study, self.posterior, 1))


class StatesCase(Case):
    """Also with three sites, deaths that are found, and retaggings, of which some are unseen."""

    SITES = ("A", "B", "C")

    def __init__(self, variant, seed, spread=1, one_occasion=False):
        super().__init__(variant, seed, one_occasion, animals=14, spread=spread, seasons=6)
        self.animal = pd.factorize(self.rows["animal_id"][self.rows["released"]])[0]
        effort = {(s, None): n for s, n in zip(self.study.seasons, self.study.effort, strict=True)}
        by_site = pd.DataFrame(self.study.site_effort, self.study.seasons, self.SITES).stack()
        effort |= by_site.to_dict()
        self.naive = NaiveStates(variant, effort, self.posterior, self.terms, self.SITES)
        self.naive.watch(self.rows)

    def each_animal(self):
        return [rows for _, rows in self.rows.groupby("animal_id")]

    def extended(self, rows, study, variant, rng):
        effort = np.array([rng.permutation([n, n, n // 2 * (n % 2)]) for n in study.effort])
        animals = [
            self.life(own, effort, study.seasons[0], rng) for _, own in rows.groupby("animal_id")
        ]
        rows = pd.concat(animals, ignore_index=True)
        rows["site_days"] = rows["days_seen"]
        update = {"sites": list(self.SITES), "site_effort": effort.tolist()}
        return rows, study.model_copy(update=update)

    def life(self, rows, effort, first_season, rng):
        rows = rows.reset_index(drop=True).assign(tagged_season=rows["season"].iloc[0])
        enough = effort[rows["season"] - first_season] >= rows[["days_seen"]].to_numpy()
        recorded = rows["released"] | (rows["days_seen"] > 0)
        sites = pd.Series([rng.choice(np.array(self.SITES)[one]) for one in enough], dtype="str")
        last = recorded[recorded].index[-1]
        dies = last + rng.integers(1, 4)
        rows = rows.assign(site=sites.where(recorded), found_dead=rows.index == dies)
        if not last or rng.random() < 0.4:
            return rows
        at = int(rng.integers(1, last + 1) if rng.random() < 0.3 else recorded[1:].idxmax())
        later = rows[at:].assign(tagged_season=rows["season"][at])
        later.loc[at, ["released", "bred"]] = (
            True,
            0 if pd.isna(rows["bred"][at]) else rows["bred"][at],
        )
        later.loc[at, "tags"] = 2 if rng.random() < 0.7 else pd.NA
        return pd.concat([rows[: at + 1], later])

    def terms(self, rate, row, state):
        effect = self.design.effects.of.get(rate)
        since = row.season - row.tagged_season
        ages = effect.at_risk if effect and "tag_age" in effect.at_risk else None
        mean = (
            0
            if ages is None or ages["tag_age"].max() == 1
            else np.average(ages["tag_age"], weights=ages["count"])
        )
        return super().terms(rate, row, state.bred) | {
            "tag_age": since - mean,
            "newly_tagged": since == (rate == "sighting"),
            "breeder": state.bred,
            "pre_breeder": state.never_bred,
            **{f"current_site[{site}]": state.site == site for site in self.SITES},
        }
