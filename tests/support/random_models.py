"""Studies with random combinations of options, and with every shipped model."""

from itertools import count

import numpy as np

import pakake
from pakake.errors import PakakeError
from support.models import small_variant
from support.options import FORMULAS, Case, StatesCase

SWITCHES = ("missed_pups", "presence_memory", "year_effects", "zero_inflation", "tag_loss")
STATES = ("pre_breeders", "recoveries", "emigration", "movement", "pooled_sighting")


def random_cases(wanted, with_states=False, **always):
    cases, rng = [], np.random.default_rng(1 + with_states)
    for seed in count():
        options = {name: bool(rng.integers(2)) for name in SWITCHES}
        options["age"] = str(rng.choice(["constant", "classes", "quadratic", "spline2_all"]))
        options["conventions"] = str(rng.choice(["text", "appendix"]))
        options |= always
        effects = {rate: some[rng.integers(len(some))] for rate, some in FORMULAS.items()}
        effects["pup_recorded"] = effects["pup_recorded"] if options["missed_pups"] else None
        try:
            if with_states:
                cases.append(
                    StatesCase(
                        _with_states(options, effects, rng), seed, 1, bool(always) and seed % 2
                    )
                )
            else:
                cases.append(Case(small_variant(effects=effects, **options), seed, seed % 4 == 0))
        except PakakeError:  # so few animals cannot always tell a covariate from the other terms
            continue
        if len(cases) == wanted:
            return cases


def _with_states(options, effects, rng):
    options |= {name: bool(rng.integers(2)) for name in STATES}
    options["emigration"] &= options["recoveries"]
    options["hidden_classes"] = [r for r in ("sighting", "breeding", "survival") if rng.integers(2)]
    options["priors"] = {"uniform_rates": bool(rng.integers(2)), "survival_contrast_sd": 1}
    for option, rate, formula in (
        ("tag_loss", "tag_loss", "newly_tagged + tag_age"),
        ("recoveries", "recovery", "breeder + warmth"),
        ("movement", "sighting", "current_site"),
        ("pre_breeders", "survival", "pre_breeder + sex"),
    ):
        if options[option] and rng.integers(2):
            effects[rate] = formula
    if options["tag_loss"] and rng.integers(2):
        options["tag_loss"] = "independent"
    return small_variant(effects=effects, **options)


def shipped_cases():
    """Every shipped model, on a small example."""
    study = pakake.read({"example": {"scale": 0.08}}, progress=False)
    tables = study._prepared("main")[1]
    cleaned = {name: tables.cleaned(name) for name in ("animals", "covariates")}
    shared = {"study": tables.study.model_dump(), "rows": tables.histories("strict")}
    for name in study.config.models:
        model = study._analysis(name)._design.variant.model
        yield shared | {"cleaned": cleaned, "model": model.model_dump()}
