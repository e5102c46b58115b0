"""The models and their priors in words, for the section on methods."""

from pakake.config.models import Model, Priors
from pakake.report._naming import Names
from pakake.report.wording import and_list, dashes
from pakake.tag_resight.age_terms import class_labels

_SIGHTING = {
    "season_age": "by season and age group",
    "season": "by season",
    "constant": "constant over seasons",
}


def described(model: Model, every: list[Model], conventions: str, breeding: bool) -> str:
    """Its age term, and how else it differs from the rest."""
    features = {
        "zero inflation": model.zero_inflation,
        "missed pups": model.missed_pups,
        "presence memory": model.presence_memory,
        "pooled sighting": model.pooled_sighting,
        "effects": any(formula for _, formula in model.effects),
        "no year effects": not model.year_effects and any(m.year_effects for m in every),
        "tag counts ignored": not model.tag_loss and any(m.tag_loss for m in every),
        f"sighting {_SIGHTING[model.resighting]}": model.resighting != every[0].resighting,
        f"{model.conventions} conventions": model.conventions != conventions,
    }
    return "; ".join([_age_term(model, breeding), *filter(features.get, features)])


def _age_term(model: Model, breeding: bool) -> str:
    classes = [dashes(label) for label in class_labels(model.age_classes)]
    simple = {
        "constant": "one level for all ages",
        "classes": f"a level for each of ages {and_list(classes)}",
        "linear": f"a level for ages {classes[0]}, then a straight line in age",
        "quadratic": f"a quadratic in age, centred on {model.centre_age:g}",
    }
    if model.age in simple:
        return simple[model.age]
    words = f"a level for ages {classes[0]}, then a {_degree(model)} spline with knots at "
    words += and_list(f"{knot:g}" for knot in model.knots)
    if model.age.endswith("_all"):
        whose = "non-breeders' " * breeding
        words += (
            f", except that {whose}survival follows the spline from age 0, with a further knot at "
            f"{model.age_classes[0]}"
        )
    return words


def _degree(model: Model) -> str:
    return "linear" if model.spline_degree == 1 else "quadratic"


def sighting_varies_by(model: Model, breeding: bool, several_marks: bool) -> list[str]:
    factors = {
        "season": model.resighting != "constant",
        "breeding state": breeding,
        f"age group (under {model.age_classes[0]} or older)": model.resighting == "season_age",
        "kind of mark": several_marks,
    }
    return list(filter(factors.get, factors))


def priors_in_words(models: dict[str, Model], names: Names, breeding: bool) -> list[str]:
    """A sentence for each set of priors."""
    sharing: dict[Priors, dict[str, Model]] = {}
    for name, model in models.items():
        sharing.setdefault(model.priors, {})[name] = model
    return [
        "The priors"
        + f" of the {and_list(map(names, own))}" * (len(sharing) > 1)
        + f" are: {'; '.join(_stated(priors, list(own.values()), breeding))}."
        for priors, own in sharing.items()
    ]


def _stated(priors: Priors, models: list[Model], breeding: bool) -> list[str]:
    term, tags = priors.age_term, any(m.tag_loss for m in models)
    free = any(m.tag_loss is True for m in models)
    again = priors.breeding_again if breeding else None
    contrast = priors.survival_contrast_sd if breeding else None
    curves = any(m.age not in ("constant", "classes") for m in models)
    normal = f"Normal({term.mean:g}, SD {term.sd:g}) for the coefficients of f"
    knots = "half-normal with scale {:g} for the knot SD of a {} spline"
    two_tags = "Dirichlet({:g}, {:g}, {:g}) for going from two tags to none, one or two"
    applies = {
        "Uniform(0, 1) for the rate at each level": priors.uniform_rates,
        normal + " (mean 0 for slopes)" * bool(term.mean): curves or not priors.uniform_rates,
        "Beta({:g}, {:g}) instead for breeders' breeding".format(*again or (1, 1)): again,
        f"also Normal(0, SD {contrast or 1:g}) for the states' gap in logit survival": contrast,
        f"Uniform(0, {priors.year_sd_max:g}) for each σ": any(m.year_effects for m in models),
        **{knots.format(m.knot_sd_scale, _degree(m)): True for m in models if m.spline_degree},
        "Beta({:g}, {:g}) for p".format(*priors.sighting): True,
        "Beta({:g}, {:g}) for ψ".format(*priors.availability): any(
            m.zero_inflation for m in models
        ),
        "Beta({:g}, {:g}) for losing a lone tag".format(*priors.one_tag): tags,
        two_tags.format(*priors.two_tags): free,
        f"Normal(0, SD {priors.log_odds_ratio_sd:g}) for log δ": tags,
    }
    return list(filter(applies.get, applies))
