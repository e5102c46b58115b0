"""Each model's name in words: the fewest that tell it from the others in its report."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from pakake._declaring import Fit, Plan
from pakake._words.filters import sentence
from pakake.config import Config, load_config
from pakake.config._declarations.options import extensions
from pakake.config._relaxing import keys_of, model_named, name_of
from pakake.config.models import Model
from pakake.config.reports import OWN_FAMILY
from pakake.report.results import Results
from pakake.study import Study
from pakake.tag_resight.variant import reduce_model

_AGE_TERMS = {
    "constant": "age-independent",
    "classes": "age-class",
    "linear": "linear-age",
    "quadratic": "quadratic-age",
    "spline1_adult": "adult linear-spline",
    "spline2_adult": "adult quadratic-spline",
    "spline1_all": "all-age linear-spline",
    "spline2_all": "all-age quadratic-spline",
}
_FEATURES: dict[str, Callable[[Model], bool]] = {
    "zero-inflated {}": lambda m: m.zero_inflation,
    "{} without tag loss": lambda m: not m.tag_loss,
    "{} without year effects": lambda m: not m.year_effects,
}
_OTHERS = {"by_age": "sighting-by-age model", "no_covariate": "no-covariate model"}


@dataclass(frozen=True)
class Names:
    """The names in words of one report's models. Templates know it as `named`."""

    phrases: dict[str, str]  # by the configuration's name
    several_definitions: bool
    rejected: frozenset[str] = frozenset()  # they make an assumption that is shown to fail

    @classmethod
    def of(cls, config: Config, study: Study, plan: Plan) -> "Names":
        """The names of the plan's models, none of which is yet rejected."""
        phrases = {f.model: _own_family(f.model) for f in plan.fits if f.definition in OWN_FAMILY}
        models = {
            fit.model: reduce_model(model_named(config, fit.model), study, fit.definition).model
            for fit in reversed(plan.fits)
            if fit.definition not in OWN_FAMILY
        }
        screened = (
            [name_of(k) for k in (plan.screen.chosen, plan.screen.rival)] if plan.screen else []
        )
        answers, *rivals = [*(fit.model for fit in plan.kept), *screened] or [""]
        phrases |= _told_apart(
            models, {name for name in rivals if keys_of(name)} - {answers}, study.has_ages
        )
        return cls(phrases, len({f.definition for f in plan.fits}) > 1)

    def __call__(self, fit: Fit | str) -> str:
        """For a sentence, after 'the': 'zero-inflated age-class model'."""
        name = fit if isinstance(fit, str) else fit.model
        return f"rejected {self.phrases[name]}" if name in self.rejected else self.phrases[name]

    def label(self, fit: Fit | str) -> str:
        """For a table or a figure: 'Zero-inflated age-class'."""
        name = fit if isinstance(fit, str) else fit.model
        label = sentence(self.phrases[name].replace(" model", "", 1))
        return f"{label} (rejected)" if name in self.rejected else label

    def in_full(self, fit: Fit) -> str:
        """Its label, with its definition of a breeder if the report has several."""
        label = self.label(fit)
        return f"{label}, {fit.definition}" if self.several_definitions else label

    def in_title(self, title: str) -> str:
        """A figure's values keep the configuration's name, alone or before a colon."""
        name, colon, rest = title.partition(": ")
        if name not in self.phrases:
            return title
        return f"{self.label(name)}\n{rest}" if colon else self.label(name)


class WithRejections(Results):
    """The same results, in which these models are named as rejected."""

    def __init__(self, results: Results, rejected: Collection[str]) -> None:
        self.names = replace(names_of(results), rejected=frozenset(rejected))
        vars(self).update(vars(results) | vars(self))  # so that no file is read again


_NAMES: WeakKeyDictionary[Results, Names] = WeakKeyDictionary()


def names_of(results: Results) -> Names:
    """The names of a report's models, which are worked out once."""
    if isinstance(results, WithRejections):
        return results.names
    if results not in _NAMES:
        _NAMES[results] = Names.of(results.config, results.study, results.plan)
    return _NAMES[results]


def model_name(results: Results, fit: Fit | str) -> str:
    """A model's name for a sentence, after 'the'."""
    return names_of(results)(fit)


def definition_shown(results: Results, definition: str) -> str | None:
    """A definition of a breeder for a caption: None if it is the only one, or none breeds by it."""
    matters = names_of(results).several_definitions
    return definition if matters and results.study.definitions[definition].breeders else None


def _own_family(name: str) -> str:
    if swept := re.fullmatch(r"sigma_(.*)", name):
        return f"reference model at σ = {swept[1].replace('_', '.')}"
    return _OTHERS.get(name, f"{name} model")


def _told_apart(
    models: dict[str, Model], rival_models: Collection[str] = (), has_ages: bool = True
) -> dict[str, str]:
    built_in = load_config({}).models

    def form(model: Model) -> str:
        """Without ages, every model has the same age term."""
        by_season = "year-effect" if model.year_effects else "constant-survival"
        return _AGE_TERMS[model.age] if has_ages else by_season

    kinds = {name: "extended" for name, model in models.items() if model.extends_leading}
    kinds |= dict.fromkeys(rival_models, "rival")
    phrases = {name: f"{kinds.get(name) or form(model)} model" for name, model in models.items()}
    # Words cannot say all that a user may add, so such a model goes by her own name for it.
    own = {n for n, m in models.items() if extensions(m) and not m.extends_leading}
    phrases |= {name: f"“{name}” model" for name in own}
    for feature, has in _FEATURES.items():
        lacking = {phrases[name] for name, model in models.items() if not has(model)}
        phrases |= {
            n: feature.format(p) for n, p in phrases.items() if has(models[n]) and p in lacking
        }
    # Of models that are still alike, a built-in one keeps the plain name if it is the only one.
    rivals = {n: {o for o in phrases if o != n and phrases[o] == p} for n, p in phrases.items()}
    rivals |= {name: rivals[name] & set(built_in) for name in phrases if name in built_in}
    return {n: f"“{n}” model" if rivals[n] else phrase for n, phrase in phrases.items()}
