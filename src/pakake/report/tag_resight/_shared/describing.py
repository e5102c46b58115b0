"""The models' age terms, options and priors, for the section on methods."""

from collections.abc import Iterable

from pakake._declaring import Fit
from pakake._words.filters import dashes
from pakake._words.macros import say
from pakake.config._declarations.options import OPTIONS, switched_on
from pakake.config._declarations.terms import GROUPING, SMOOTH, Term, factors_of, terms_of
from pakake.config.models import Model, Priors
from pakake.report._common.naming import Names, names_of
from pakake.report.tag_resight.view import View
from pakake.tag_resight.age_terms import class_labels


def age_class_labels(bounds: tuple[int, ...]) -> list[str]:
    """Such as '0-3', '4-14' and '15+', with typographic dashes."""
    return [dashes(label) for label in class_labels(bounds)]


def age_term(model: Model, breeding: bool) -> str:
    """How its rates depend on age."""
    return say.methods.age_term(model, age_class_labels(model.age_classes), breeding)


def described(model: Model, listed: list[Model], conventions: str, breeding: bool) -> str:
    """A model's age term, and how else it differs from the `listed` ones."""
    return say.methods.model(
        age_term=age_term(model, breeding),
        model=model,
        options={key: option.words for key, option in switched_on(model).items() if option.words}
        | (
            {}
            if listed[0].year_effects or not model.year_effects
            else {"year_effects": "year effects"}
        ),
        lacks_year_effects=not model.year_effects and any(m.year_effects for m in listed),
        lacks_tag_loss=not model.tag_loss and any(m.tag_loss for m in listed),
        has_other_sighting=model.resighting != listed[0].resighting,
        has_other_conventions=model.conventions != conventions,
    )


def sighting_varies_by(model: Model, breeding: bool, several_marks: bool) -> list[str]:
    """The names of the factors that have a chance of sighting for each level."""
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
        say.methods.priors(
            priors,
            whose=list(map(names, own)) if len(sharing) > 1 else [],
            models=list(own.values()),
            splines=list(dict.fromkeys(_splines(own.values()))),
            breeding=breeding,
        )
        for priors, own in sharing.items()
    ]


def _term_in_words(term: Term) -> str:
    *slopes, last = (
        say.methods.variable(factor.name, factor.function, factor.since) for factor in term
    )
    return say.methods.term(slopes, last, term[-1].function)


def _splines(models: Iterable[Model]) -> list[tuple[float, int]]:
    return [(model.knot_sd_scale, model.spline_degree) for model in models if model.spline_degree]


def added_options(view: View, fits: Iterable[Fit]) -> dict[str, list[str]]:
    """What the models of these fits add to that of MacKenzie (2012)."""
    models = {fit.model: view.variant(fit).model for fit in fits}
    formulas: list[str] = []
    fixed: list[str] = []
    functions = {
        name: {factor.function for _, text in model.effects for factor in factors_of(text)}
        for name, model in models.items()
    }
    priors, names = [], names_of(view.results)
    for name, model in models.items():
        own = [
            say.methods.formula(names(name), rate, text, list(map(_term_in_words, terms_of(text))))
            for rate, text in model.effects
            if text
        ]
        formulas += own
        clauses = (say.methods.fixed_rate(rate, values) for rate, values in model.fixed if values)
        fixed += (say.methods.fixed_in_model(names(name), clause) for clause in clauses)
        has_prior = [
            (say.methods.pup_recorded_prior, model.missed_pups),
            (say.methods.days_exponent_prior, model.missed_pups and max(view.study.effort[1:]) > 1),
            (say.methods.pooled_sighting_prior, model.pooled_sighting),
            (say.methods.presence_memory_prior, model.presence_memory),
            (say.methods.effect_prior, own),
            (say.methods.random_effect_prior, GROUPING in functions[name]),
            (say.methods.smooth_prior, SMOOTH in functions[name]),
            (say.methods.first_breeding_prior, model.pre_breeders),
            (say.methods.class_share_prior, model.hidden_classes),
            (say.methods.class_difference_prior, model.hidden_classes),
            (say.methods.recovery_prior, model.recoveries),
            (say.methods.fidelity_prior, model.emigration),
            (say.methods.movement_prior, model.movement),
            (say.methods.misread_prior, model.misreads),
            (say.methods.false_pup_prior, model.false_pups),
        ]
        priors += [wording(model.priors) for wording, applies in has_prior if applies]
    having = {
        option: [names(name) for name, model in models.items() if option in switched_on(model)]
        for option in OPTIONS
    }
    having["ageing_tags"] = [names(name) for name, m in models.items() if m.effects.tag_loss]
    for key, function in {"smooths": SMOOTH, "random_effects": GROUPING}.items():
        having[key] = [names(name) for name in models if function in functions[name]]
    having["intervals"] = [f"{years:g}" for years in view.study.intervals]
    return having | {"formulas": formulas, "fixed": fixed, "priors": list(dict.fromkeys(priors))}
