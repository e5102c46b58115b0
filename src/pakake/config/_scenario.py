"""The settings of one scenario of a projection."""

from pydantic import NonNegativeFloat

from pakake.config.base import Section


class Scenario(Section):
    """Deaths that are added each year, and a factor on each rate."""

    extra_deaths: NonNegativeFloat = 0
    pup_survival: NonNegativeFloat = 1
    survival: NonNegativeFloat = 1
    breeding: NonNegativeFloat = 1
