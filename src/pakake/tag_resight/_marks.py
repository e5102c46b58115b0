"""What a study's marks can tell of tag loss.

An animal that loses every tag and has no other mark looks just like a dead one. Only brands and
chips tell the two apart. Without them, double tags give a rate of loss if tags go one at a time.
"""

from typing import Literal

from pakake.config.models import Model
from pakake.study import Study

FEWEST_WITNESSES = 50  # resighted animals with a second mark and counted tags


def other_marks_tell(study: Study) -> bool:
    """Whether enough animals have a second mark, or too few lack one for it to matter."""
    return study.witnesses_of_tag_loss >= min(FEWEST_WITNESSES, study.known_by_tags_alone)


def can_estimate_tag_loss(study: Study) -> bool:
    return study.has_tag_counts and (study.has_double_tags or other_marks_tell(study))


def tag_loss_for(model: Model, study: Study) -> bool | Literal["independent"]:
    """As fitted to this study. True is a free rate for each change in the number of tags."""
    if model.tag_loss == "free":
        return study.has_tag_counts
    if not (model.tag_loss and can_estimate_tag_loss(study)):
        return False
    return True if model.tag_loss is True and other_marks_tell(study) else "independent"
