from adapter import job

from pakake.pipeline.jobs import FitJob
from pakake.steps.fit import fit_model

with job() as rule:
    fit_model(
        FitJob.model_validate_json(rule.params.job),
        rule.input.engine,
        rule.params.cleaning,
        rule.threads,
    )
