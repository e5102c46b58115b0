from pathlib import Path

from adapter import job

from pakake.config.schema import Example
from pakake.simulation.example import write_example

with job() as rule:
    write_example(Path(rule.output[0]).parent, Example.model_validate_json(rule.params.settings))
