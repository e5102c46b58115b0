"""Small random studies, and ways to evaluate and sample their models."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize

import pakake
from pakake.config import load_config
from pakake.engines import run
from pakake.engines.choice import choose_engine
from pakake.engines.draws import Draws
from pakake.engines.embedded import compile_model
from pakake.study import Study
from pakake.tag_resight.design import Design
from pakake.tag_resight.variant import Variant

SMALL = {"age_classes": [2, 4], "knots": [3, 4], "centre_age": 3}
FIRST_SEASON = 2001


def small_variant(breeding=True, ages=True, **model):
    config = load_config({"models": {"m": SMALL | model}})
    return Variant(config.models["m"], breeding, ages)


def random_study(variant, seed, animals=7, seasons=4):
    """Possible histories with every complication: uncounted tags, censoring and idle seasons."""
    rng = np.random.default_rng(seed)
    effort = [3, *rng.integers(0, 5, seasons - 2).tolist(), 4]
    youngest = variant.model.first_breeding_age
    rows = []
    for animal in range(animals):
        first = 0 if animal == 0 else int(rng.integers(0, seasons))
        last = seasons - 1 if animal == 0 or rng.random() < 0.7 else rng.integers(first, seasons)
        age, mark = int(rng.choice([0, 0, 1, 2, 4])), rng.choice(["tag", "chip", "brand"])
        tags = int(rng.integers(mark == "tag", 3))
        for t in range(first, last + 1):
            days = int(rng.integers(0, effort[t] + 1)) * (rng.random() < 0.6)
            known = t == first or days > 0
            may_breed = variant.breeding and age >= youngest
            if variant.breeding and variant.model.conventions == "appendix" and t == last and age:
                may_breed = True
            tags = max(tags - (rng.random() < 0.25), int(mark == "tag"))
            rows.append(
                {
                    "animal_id": f"{animal:03d}",
                    "season": FIRST_SEASON + t,
                    "age": age if variant.ages else None,
                    "mark": mark,
                    "released": t == first,
                    "days_seen": days,
                    "bred": int(may_breed and rng.random() < 0.5) if known else None,
                    "tags": tags if known and rng.random() < 0.65 else None,
                }
            )
            age += 1
    table = pd.DataFrame(rows).astype({"age": "Int64", "bred": "Int64", "tags": "Int64"})
    study = Study.model_construct(seasons=[FIRST_SEASON + t for t in range(seasons)], effort=effort)
    return Design.build(variant, study, table), table


def without_likelihood(given):
    """The same program and parameters, with only the prior."""
    weights = {
        "root_count",
        "days_seen",
        "days_missed",
        "log_binomial_coefficients",
        "mixture_count",
    }
    zeroed = {name: (0.0 * np.array(given.data[name])).tolist() for name in weights & {*given.data}}
    return replace(given, data=given.data | zeroed)


def random_point(given, seed):
    return compile_model(given).unconstrain(given.starting_values(1, seed)[0])


def evaluate(model, point):
    """Every Stan variable at a point, by one transition too short to move."""
    fit = model.sample(
        chains=1, warmup=0, samples=1, inits=point, refresh=0,
        adapt_engaged=False, step_size=1e-200, max_depth=1,
    )  # fmt: skip
    return Draws(list(fit.names), fit.draws(), 0)


def stan_log_likelihood(given, point):
    full, prior = (
        compile_model(one).log_prob_grad(point)[0] for one in (given, without_likelihood(given))
    )
    return full - prior


def sample(given, **settings):
    return run.sample(choose_engine("stanli"), given, load_config({"sampler": settings}).sampler)


def design_for(settings, model):
    return pakake.read(settings)._analysis(model)._design


def maximum_likelihood(analysis):
    """The least -2 log L of the Stan program, and the model's quantities there."""
    given = analysis.stan_input()
    full, prior = compile_model(given), compile_model(without_likelihood(given))

    def deviance(point):
        (a, a_slope), (b, b_slope) = full.log_prob_grad(point), prior.log_prob_grad(point)
        return -2 * (a - b), -2 * (a_slope - b_slope)

    # From afar, the search can overshoot to a rate of 1, where only the prior has any slope.
    mode = minimize(lambda x: [-v for v in full.log_prob_grad(x)], random_point(given, 1), jac=True)
    best = minimize(deviance, mode.x, jac=True)
    return best.fun, analysis.quantities(analysis.posterior(evaluate(full, best.x)))
