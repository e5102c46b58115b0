from adapter import job

from pakake.config.models import Checks
from pakake.pipeline._staleness.examined import Trials
from pakake.pipeline.jobs import FitJob
from pakake.steps._examine import try_models
from pakake.steps._fitting import fit_and_work_ahead

with job() as rule:
    try_models(Trials.model_validate_json(rule.params.trials))
    fit_and_work_ahead(
        FitJob.model_validate_json(rule.params.job),
        rule.input.engine,
        rule.params.cleaning,
        rule.threads,
        Checks.model_validate_json(rule.params.checks) if rule.params.checks else None,
    )
