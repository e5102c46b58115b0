from adapter import job

from pakake.config import Config
from pakake.pipeline.jobs import FitJob
from pakake.steps._examine import try_models
from pakake.steps._testing import screen_assumptions

with job() as rule:
    this = FitJob.model_validate_json(rule.params.job)
    try_models(Config.model_validate_json(rule.params.configuration), this.layout)
    screen_assumptions(this)
