"""Findings that only the templates of former releases use."""

import pandas as pd

from pakake.config.models import Model, Priors
from pakake.report._common.words import say


def models_by_priors(models: dict[str, Model]) -> dict[Priors, list[str]]:
    """The names of the models that share each set of priors."""
    every = dict.fromkeys(model.priors for model in models.values())
    return {
        priors: [n for n, model in models.items() if model.priors == priors] for priors in every
    }


def tag_loss_in_words(by_loss: dict[str, pd.Series]) -> str:
    """A sentence without its full stop, from the chance of each kind of loss."""
    return say.former.tag_loss(by_loss)
