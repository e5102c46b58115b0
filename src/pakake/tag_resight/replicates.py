"""The released place of these names."""

from pakake.tag_resight._former.replicates import (
    Paths,
    conditional_deviance,
    counted_share,
    replicate,
)

__all__ = ["Paths", "conditional_deviance", "counted_share", "replicate"]
