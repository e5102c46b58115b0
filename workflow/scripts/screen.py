from adapter import job

from pakake.pipeline._staleness.examined import Trials
from pakake.pipeline.jobs import FitJob
from pakake.steps._examine import try_models
from pakake.steps._testing import screen_assumptions

with job() as rule:
    try_models(Trials.model_validate_json(rule.params.trials))
    screen_assumptions(FitJob.model_validate_json(rule.params.job), rule.threads)
