"""The two tag-resight reports: which fits each needs, given what its data can inform."""

from dataclasses import replace

from pakake._declaring import (
    DESIGN,
    HISTORIES,
    MAIN_REPORT,
    OUTLOOK,
    Family,
    Fit,
    Plan,
    ReportDeclaration,
)
from pakake.config import Config
from pakake.config._declarations import terms
from pakake.config._declarations.informing import (
    can_estimate_tag_loss,
    is_seldom_searched,
    other_marks_tell,
    tag_loss_for,
)
from pakake.config._declarations.options import OPTIONS, extends
from pakake.config._extending import leading_model, testing_models
from pakake.config._relaxing import SCREEN, WithExtended, model_named
from pakake.config.reports import TagResightReport
from pakake.errors import listing
from pakake.study import Study
from pakake.tag_resight._maximum.obstacles import random_parts
from pakake.tag_resight.variant import Variant, reduce_model

_SINGLE_TAGS = "no animal has two tags, and too few have a brand or chip"


def _main(config: Config, study: Study) -> Plan:
    planned = _tag_resight(config, config.reports.main, study)
    definition, own = planned.fits[0].definition, list(planned.fits)
    variants = [reduce_model(config.models[fit.model], study, definition) for fit in own]
    leading = reduce_model(config.models[leading_model(config)], study, definition).model
    for name in dict.fromkeys(config.reports.main.assumption_models):
        if name == SCREEN:
            continue
        fit, variant = Fit(definition, name), reduce_model(config.models[name], study, definition)
        adds_nothing = variant.model.extends_leading and extends(leading, variant.model)
        if fit not in own and (adds_nothing or any(map(variant.same_model, variants))):
            planned.notes.append(f"These data give {name} no further assumption to test.")
        else:
            planned.assumptions.append(fit)
            if fit not in own:
                planned.fits.append(fit)
    planned.kept = [Fit(definition, name) for name in _kept(config)]
    planned.add_assumptions(planned.kept)
    planned.tabled = [fit for fit in planned.fits if fit.definition == definition]
    planned.maximised = [fit for fit in planned.tabled if has_a_maximum(config, study, fit)]
    return planned


def _outlook(config: Config, study: Study) -> Plan:
    planned = _main(config, study)
    leading = reduce_model(config.models[planned.fits[0].model], study, planned.fits[0].definition)
    if not (leading.growth_ages or config.reports.main.study.all_caught_are_marked):
        return Plan(
            skipped="a projection needs females of known age and breeding state, followed from "
            "birth; and numbers need either those and pup counts, or study.all_caught_are_marked"
        )
    return replace(planned, maximised=[])


def _design(config: Config, study: Study) -> Plan:
    return replace(_main(config, study), maximised=[])


def has_a_maximum(config: Config, study: Study, fit: Fit) -> bool:
    """Whether its model has no random effects."""
    return not random_parts(reduce_model(model_named(config, fit.model), study, fit.definition))


def _kept(config: Config) -> list[str]:
    return config.chosen_model.names if config.chosen_model else []


def _tag_loss(config: Config, study: Study) -> Plan:
    if not study.has_tag_counts:
        return Plan(skipped="no resighting has a tag count, so tag loss cannot be estimated")
    if not can_estimate_tag_loss(study):
        return Plan(skipped=f"{_SINGLE_TAGS}, so tag loss cannot be estimated")
    planned = _tag_resight(config, config.reports.tag_loss, study)
    counting = Fit(planned.fits[0].definition, config.population.model)
    if counting.model not in config.reports.tag_loss.models:
        planned.fits.append(counting)
    return planned


def _tag_resight(config: Config, settings: TagResightReport, study: Study) -> Plan:
    planned = Plan()
    definitions = _distinct_definitions(settings.definitions or study.definitions, study, planned)
    for definition in definitions:
        variants: dict[str, Variant] = {}
        names = [
            name
            for name in dict.fromkeys(settings.models)
            if definition == definitions[0] or not config.models[name].exploratory
        ]
        reduced = {name: reduce_model(config.models[name], study, definition) for name in names}
        # Of models that have become the same, keep the one that has lost the least.
        for name in sorted(names, key=lambda n: _losses(config, n, reduced[n])):
            lost = _losses(config, name, reduced[name])
            if not (lost and any(reduced[name].same_model(kept) for kept in variants.values())):
                variants[name] = reduced[name]
        planned.fits += [Fit(definition, name) for name in names if name in variants]
    planned.notes = _dropped_parts(config, settings.models, definitions, study) + planned.notes
    if merged := [
        name for name in settings.models if Fit(definitions[0], name) not in planned.fits
    ]:
        planned.notes.append(
            "With these data some of the requested models are the same as others, and so were not "
            f"fitted. Setting: those models are {', '.join(merged)}."
        )
    return planned


def _losses(config: Config, name: str, variant: Variant) -> int:
    """How many of the model's options the data have changed or dropped."""
    lost = 0
    for key, option in OPTIONS.items():
        asked, fitted = (getattr(model, key) for model in (config.models[name], variant.model))
        if key == "effects":  # to which another option may add
            lost += not option.includes(fitted, asked)
        else:
            lost += bool(asked) != bool(fitted) if option.data_decide else asked != fitted
    return lost


def _distinct_definitions(wanted: tuple[str, ...] | dict, study: Study, planned: Plan) -> list[str]:
    kept: dict[str, str] = {}
    for name in wanted:
        twin = kept.setdefault(study.definitions[name].same_as or name, name)
        if twin != name and study.definitions[name].breeders:
            planned.notes.append(
                f"The {name} definition of a breeder codes every record as the {twin} one does, "
                "so it is not fitted separately."
            )
    return list(kept.values())


def _dropped_parts(
    config: Config, names: tuple[str, ...], definitions: list[str], study: Study
) -> list[str]:
    models = [model_named(config, name) for name in names]
    notes = []
    can_be_lost = "tag" in study.marks  # brands and chips are taken to last
    is_asked_for = any(model.effects.tag_loss for model in models)
    is_wanted = is_asked_for or (can_be_lost and any(model.tag_loss for model in models))
    if is_wanted and not study.has_tag_counts:
        bias = " If tags are lost, survival is underestimated." if can_be_lost else ""
        notes.append(
            "Tag loss is left out, because the records do not say how many tags each animal "
            f"still had.{bias}"
        )
    fitted = {tag_loss_for(model, study) for model in models if model.tag_loss}
    if study.has_tag_counts and False in fitted:
        notes.append(
            f"Tag loss is left out, because {_SINGLE_TAGS}. If tags are lost, survival is "
            "underestimated."
        )
    if "independent" in fitted and not other_marks_tell(study):
        notes.append(
            "Too few animals have a brand or chip to tell tag loss from death, unless tags are "
            "lost independently, as is assumed."
        )
    pairs = [(model, reduce_model(model, study, definitions[0]).model) for model in models]
    for key, option in OPTIONS.items():
        if option.left_out and any(getattr(a, key) != getattr(b, key) for a, b in pairs):
            notes.append(option.left_out.format(study=study))
    if is_seldom_searched(study) and any(model.year_effects for model in models):
        notes.append(
            "Many seasons were not searched, so the years between one search and the next share "
            "their year effects."
        )
    pooled = [
        name
        for name, model in zip(names, models, strict=True)
        if not terms.names(model.effects.survival, "sex")
    ]
    if len(study.sexes) > 1 and pooled:
        which = "The models give" if len(pooled) > 1 else "The model gives"
        if len(pooled) < len(names):
            which = (
                f"The models {' and '.join(pooled)} give"
                if pooled[1:]
                else f"The model {pooled[0]} gives"
            )
        breeding = any(study.definitions[name].breeders for name in definitions)
        males = " Males are counted as non-breeders." if breeding else ""
        notes.append(
            f"{which} females and males the same survival and sighting.{males} Setting: to tell "
            "them apart, add sex to effects.survival and effects.sighting, or choose one with "
            "study.sex."
        )
    if not study.has_ages:
        notes.append("Rates are not estimated by age, because not every animal's age is known.")
    obstacle = study.growth_obstacle(config.age_classes[0])
    if obstacle and study.has_ages and study.definitions[definitions[0]].breeders:
        notes.append(f"The growth rate is left out, because {obstacle}.")
    if not study.statuses:
        return [
            *notes,
            "Breeding is not estimated, because the records do not say which animals bred.",
        ]
    for name in definitions:
        if not study.definitions[name].breeders:
            notes.append(
                f"Breeding is left out, because no record has a status of the {name} definition "
                f"({listing(study.definitions[name].statuses)})."
            )
            notes[-1] += f" The statuses in the data are {listing(study.statuses)}."
    return notes


def _candidates(config: Config, settings: TagResightReport, *more: str) -> list[Fit]:
    definitions = settings.definitions or config.breeder_definitions
    tests = testing_models(config) if settings.assumption_models else []
    return [Fit(name, model) for name in definitions for model in (*settings.models, *tests, *more)]


FAMILY = Family(
    "tag_resight",
    tables=(HISTORIES, "animals", "covariates"),
    models=lambda config: WithExtended(config.models),
    sampler=lambda config, name: model_named(config, name).sampler,
    notes=lambda config, study, fit: _dropped_parts(config, (fit.model,), [fit.definition], study),
    may_be_refused=lambda model: any([*model["effects"].values(), *model["fixed"].values()]),
)
REPORTS = [
    ReportDeclaration(
        MAIN_REPORT, _main, lambda config: _candidates(config, config.reports.main, *_kept(config))
    ),
    ReportDeclaration(
        "tag_loss",
        _tag_loss,
        lambda config: _candidates(config, config.reports.tag_loss, config.population.model),
    ),
    ReportDeclaration(
        OUTLOOK,
        _outlook,
        lambda config: [],  # they are the main report's
        downloads=("abundance", "projections", "contributions"),
        follows_main=True,
    ),
    ReportDeclaration(
        DESIGN, _design, lambda config: [], downloads=("designs",), follows_main=True
    ),
]
