from adapter import job

from pakake.config import Config
from pakake.steps._foreseeing import write_plans

with job() as rule:
    write_plans(Config.model_validate_json(rule.params.configuration))
