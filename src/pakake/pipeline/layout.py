"""The released place of these names."""

from pakake._declaring import Fit
from pakake._layout import Layout

__all__ = ["Fit", "Layout"]
