from adapter import job

from pakake.config import Config
from pakake.steps._projecting import write_outlook

with job() as rule:
    write_outlook(Config.model_validate_json(rule.params.configuration))
