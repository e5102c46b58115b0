from adapter import job

from pakake.pipeline.jobs import FitJob
from pakake.steps._maximising import maximise_fit

with job() as rule:
    maximise_fit(FitJob.model_validate_json(rule.params.job))
