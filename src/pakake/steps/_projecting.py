"""Work out the outlook's numbers and projections, from the fits that answer in the main report."""

from pakake._declaring import OUTLOOK
from pakake._writing import write
from pakake.config import Config
from pakake.report.outlook._projecting import outlook_of
from pakake.report.results import Results


def write_outlook(config: Config) -> None:
    """The main report's answers.json must be current."""
    results = Results(config, OUTLOOK)
    results.require_supported()
    write(results.layout.outlook, outlook_of(config).model_dump_json())
