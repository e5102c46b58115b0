from pathlib import Path

from adapter import job

from pakake.config.schema import Example
from pakake.simulation.example import write_examples

with job() as rule:
    write_examples(Path(rule.output[0]).parent, Example.model_validate_json(rule.params.settings))
