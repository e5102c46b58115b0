"""Stan's data and log densities of tag-resight models, by whichever pakake is on the path."""

from types import SimpleNamespace

from pakake._declaring import Tables
from pakake.config.models import Model
from pakake.engines.embedded import compile_model
from pakake.study import Study
from pakake.tag_resight.design import Design
from pakake.tag_resight.stan_data import stan_input
from pakake.tag_resight.variant import Variant, reduce_model


def known_part(section, settings):
    """Without the settings that this pakake does not have."""
    known = {name: value for name, value in settings.items() if name in section.model_fields}
    if section is Model:
        for name in ("priors", "effects"):
            known[name] = known_part(Model.model_fields[name].annotation, known[name])
    return section.model_validate(known)


def design_of(case):
    """A case holds only dicts and DataFrames, so that any release can read it."""
    covariates = [SimpleNamespace(**one) for one in case["study"]["covariates"]]
    study = Study.model_construct(**case["study"] | {"covariates": covariates})
    variant = Variant(known_part(Model, case["model"]), True, study.has_ages)
    return Design.build(variant, study, case["rows"], Tables(study, case["cleaned"].get, None))


def densities(given, points):
    model = compile_model(given)
    return [model.log_prob_grad(model.unconstrain(point))[0] for point in points]


def at_random_points(case):
    design = design_of(case)
    given = stan_input(design)
    points = given.starting_values(2, 1)
    return design.variant.model.model_dump(), points, densities(given, points)


def stan_json(case):
    return stan_input(design_of(case)).to_json()


def as_fitted(case):
    model, study = known_part(Model, case["model"]), Study.model_validate(case["study"])
    return reduce_model(model, study, "strict").model.model_dump()
