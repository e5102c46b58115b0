"""The records that a model with misreads takes to be another animal's."""

import numpy as np

from pakake._declaring import Suspect
from pakake.tag_resight._process.study import StudyArrays

_LEAST_CHANCE = 0.1


def suspects(study: StudyArrays, chance_misread: np.ndarray) -> list[Suspect]:
    """From the chances by distinct history and season. The likeliest come first."""
    chances = chance_misread[study.which].round(3)
    history, season = np.nonzero(chances >= _LEAST_CHANCE)
    columns = history, np.take(study.design.seasons, season), chances[history, season]
    listed = map(Suspect, *(column.tolist() for column in columns))
    return sorted(listed, key=lambda suspect: -suspect.chance)
