"""Which model leads the main report, and which models test its assumptions."""

from pakake.config._relaxing import SCREEN
from pakake.config.schema import Config

FULL = "classes_full"  # the shipped model with every extension that needs no further state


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


def testing_models(config: Config) -> list[str]:
    """Those that test its assumptions or are kept.

    With the screen, classes_full is fitted only on request, but is the same as if listed.
    """
    listed = config.reports.main.assumption_models
    kept = [SCREEN, *config.chosen_model.names] if config.chosen_model else []
    kept = [name for name in kept if name in config.models]  # the others are built on the screen's
    on_request = [FULL] if SCREEN in listed else []
    return list(dict.fromkeys([*listed, *on_request, *kept]))
