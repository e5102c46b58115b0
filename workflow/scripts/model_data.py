from adapter import job

from pakake.pipeline.jobs import FitJob
from pakake.steps.fit import build_model_data

with job() as rule:
    build_model_data(FitJob.model_validate_json(rule.params.job))
