"""Foresee the plans for fieldwork, from the fits that answer in the main report."""

from pakake._declaring import DESIGN
from pakake._writing import write
from pakake.config import Config
from pakake.report.design._foreseeing import plans_of
from pakake.report.results import Results


def write_plans(config: Config) -> None:
    """The main report's answers.json must be current."""
    results = Results(config, DESIGN)
    results.require_supported()
    write(results.layout.plans, plans_of(config).model_dump_json())
