"""Build the models that test assumptions on the user's leading model."""

from typing import Any

from pakake.config.models import Model
from pakake.config.schema import Config

Settings = dict[str, Any]


def leading_model(config: Config) -> str:
    """The main report's first model that is neither exploratory nor listed again with zero
    inflation. The report's own choice differs only if the data make some models alike."""
    listed = {name: config.models[name] for name in config.reports.main.models}
    primary = {name: model for name, model in listed.items() if not model.exploratory} or listed
    return next(
        name
        for name, model in primary.items()
        if model.zero_inflation
        or model.model_copy(update={"zero_inflation": True}) not in primary.values()
    )


def extending_models(config: Config) -> list[str]:
    """A model that is also compared with the others stays as it is defined."""
    main = config.reports.main
    names = (name for name in main.assumption_models if name not in main.models)
    return [name for name in names if config.models[name].extends_leading]


def giving_way(shipped: Settings, priors: Any, own: Settings | None = None) -> Settings:
    """A shipped model, less the defaults that would override the user's `priors`, or the formula
    for survival that she gives in her `own` settings for it."""
    chosen = set(priors) if isinstance(priors, dict) else set()
    if "age_term" in chosen:  # which these would replace or alter
        chosen |= {"uniform_rates", "breeding_again", "survival_contrast_sd"}
    kept = {key: value for key, value in shipped.get("priors", {}).items() if key not in chosen}
    effects = (own or {}).get("effects")
    formula = isinstance(effects, dict) and "survival" in effects
    return shipped | {"priors": kept} | ({"pups_apart": False} if formula else {})


def without_retreat(additions: Settings, leading: Model) -> Settings:
    """Missed pups that the leading model has are not left for the data to decide."""
    retreats = leading.missed_pups is True and additions.get("missed_pups") == "auto"
    return additions | {"missed_pups": True} if retreats else additions
