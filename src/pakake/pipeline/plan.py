"""The released place of these names. Each analysis plans its own fits."""

from pakake._analyses import plan
from pakake._declaring import Plan

__all__ = ["Plan", "plan"]
