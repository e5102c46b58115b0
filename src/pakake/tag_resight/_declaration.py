"""The two tag-resight reports: which fits each needs, given what its data can inform."""

import re

from pakake._declaring import HISTORIES, MAIN_REPORT, Family, Fit, Plan, ReportDeclaration
from pakake.config import Config
from pakake.config._relaxing import SCREEN, WithExtended
from pakake.config.load import _leading_model, _testing_models
from pakake.config.models import Model
from pakake.config.reports import TagResightReport
from pakake.errors import listing
from pakake.study import Study
from pakake.tag_resight._effects.formulas import extends
from pakake.tag_resight.variant import (
    _FEWEST_DEATHS_FOR_EMIGRATION,
    Variant,
    _can_estimate_tag_loss,
    _is_seldom_searched,
    _other_marks_tell,
    _tag_loss_for,
    reduce_model,
)

_SINGLE_TAGS = "no animal has two tags, and too few have a brand or chip"


def _main(config: Config, study: Study) -> Plan:
    planned = _tag_resight(config, config.reports.main, study)
    definition, own = planned.fits[0].definition, list(planned.fits)
    variants = [reduce_model(config.models[fit.model], study, definition) for fit in own]
    leading = reduce_model(config.models[_leading_model(config)], study, definition).model
    for name in dict.fromkeys(config.reports.main.assumption_models):
        if name == SCREEN:
            continue
        fit, variant = Fit(definition, name), reduce_model(config.models[name], study, definition)
        adds_nothing = variant.model.extends_leading and extends(leading, variant.model)
        if fit not in own and (adds_nothing or any(map(variant.same_model, variants))):
            planned.notes.append(f"These data give {name} no further assumption to test.")
        else:
            planned.assumptions.append(fit)
            planned.fits += [fit] * (fit not in own)
    planned.kept = [Fit(definition, name) for name in _kept(config)]
    planned.add_assumptions(planned.kept)
    return planned


def _kept(config: Config) -> list[str]:
    return config.chosen_model.names if config.chosen_model else []


def _tag_loss(config: Config, study: Study) -> Plan:
    if not study.has_tag_counts:
        return Plan(skipped="no resighting has a tag count, so tag loss cannot be estimated")
    if not _can_estimate_tag_loss(study):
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
            "Without those parts some models are the same as others, and are not fitted: "
            f"{', '.join(merged)}."
        )
    return planned


def _losses(config: Config, name: str, variant: Variant) -> int:
    asked = config.models[name]
    settled = {"tag_loss", "missed_pups"}  # which the data may decide without dropping them
    settled |= {"effects"} if variant.model.movement else set()
    return sum(
        bool(value) != bool(kept) if key in settled else value != kept
        for key, value in asked
        for kept in [getattr(variant.model, key)]
    )


def _distinct_definitions(wanted: tuple[str, ...] | dict, study: Study, planned: Plan) -> list[str]:
    kept: dict[str, str] = {}
    for name in wanted:
        twin = kept.setdefault(study.definitions[name].same_as or name, name)
        if twin != name:
            planned.notes.append(
                f"The {name} definition of a breeder codes every record as the {twin} one does, "
                "so it is not fitted separately."
            )
    return list(kept.values())


def _dropped_parts(
    config: Config, names: tuple[str, ...], definitions: list[str], study: Study
) -> list[str]:
    models = [config._model(name) for name in names]
    notes = []
    if not study.has_tag_counts and any(model.tag_loss for model in models):
        bias = " If tags are lost, survival is underestimated." if "tag" in study.marks else ""
        notes.append(f"Tag loss is left out, because no resighting has a tag count.{bias}")
    fitted = {_tag_loss_for(model, study) for model in models if model.tag_loss}
    if study.has_tag_counts and False in fitted:
        notes.append(
            f"Tag loss is left out, because {_SINGLE_TAGS}. If tags are lost, survival is "
            "underestimated."
        )
    if "independent" in fitted and not _other_marks_tell(study):
        notes.append(
            "Too few animals have a brand or chip to tell tag loss from death, unless tags are "
            "lost independently, as is assumed."
        )
    if max(study.effort[1:]) <= 1 and any(model.zero_inflation for model in models):
        notes.append(
            "Zero inflation is left out, because with one occasion a season an absent animal "
            "cannot be told from one that was missed."
        )
    if _is_seldom_searched(study) and any(model.year_effects for model in models):
        notes.append(
            "Many seasons were not searched, so the years between one search and the next share "
            "their year effects."
        )
    notes += _dropped_states(models, definitions[0], study)
    pooled = [
        n for n in names if "sex" not in re.findall(r"\w+", config._model(n).effects.survival or "")
    ]
    if len(study.sexes) > 1 and pooled:
        which = (
            "Every model" if len(pooled) == len(names) > 1 else f"The model {' or '.join(pooled)}"
        )
        notes.append(
            f"{which} pools the survival and sighting of the sexes, and males never breed. To tell"
            " them apart, add sex to effects.survival and effects.sighting, or choose one with"
            " study.sex."
        )
    if not study.has_ages:
        notes.append("Age is left out, because birth seasons are not known for all animals.")
    obstacle = study.growth_obstacle(config.age_classes[0])
    if obstacle and study.has_ages and study.definitions[definitions[0]].breeders:
        notes.append(f"The growth rate is left out, because {obstacle}.")
    for name in definitions:
        if not study.definitions[name].breeders:
            found = (
                f" The statuses in the data are {listing(study.statuses)}."
                if study.statuses
                else ""
            )
            notes.append(
                f"Breeding is left out, because no record has a status of the {name} definition "
                f"({listing(study.definitions[name].statuses)}).{found}"
            )
    return notes


def _dropped_states(models: list[Model], definition: str, study: Study) -> list[str]:
    reasons = {
        "pre_breeders": "Pre-breeders are left out, because they need females of known age and "
        "breeding state, followed from before the first breeding age to after it.",
        "hidden_classes": "Some hidden classes are left out. They need four seasons of resighting, "
        "or for sighting several days a season; those in breeding also need breeding states.",
        "recoveries": "Recoveries are left out, because no animal of the study was found dead.",
        "emigration": f"Emigration is left out, because it needs {_FEWEST_DEATHS_FOR_EMIGRATION} "
        f"animals found dead, and the study has {study.recoveries}. "
        "Leaving for good counts as dying.",
        "movement": "Movement is left out, because no animal is recorded at two sites.",
    }
    pairs = [(model, reduce_model(model, study, definition).model) for model in models]
    return [
        reason
        for key, reason in reasons.items()
        if any(getattr(asked, key) != getattr(fitted, key) for asked, fitted in pairs)
    ]


def _candidates(config: Config, settings: TagResightReport, *more: str) -> list[Fit]:
    definitions = settings.definitions or config.breeder_definitions
    tests = _testing_models(config) if settings.assumption_models else []
    return [Fit(name, model) for name in definitions for model in (*settings.models, *tests, *more)]


FAMILY = Family(
    "tag_resight",
    tables=(HISTORIES, "animals", "covariates"),
    models=lambda config: WithExtended(config.models),
    sampler=lambda config, name: config._model(name).sampler,
    notes=lambda config, study, fit: _dropped_parts(config, (fit.model,), [fit.definition], study),
    may_be_refused=lambda model: any(model["effects"].values()),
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
]
