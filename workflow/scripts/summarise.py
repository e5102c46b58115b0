from adapter import job

from pakake.pipeline.jobs import FitJob
from pakake.steps.fit import summarise_fit

with job() as rule:
    summarise_fit(FitJob.model_validate_json(rule.params.job))
