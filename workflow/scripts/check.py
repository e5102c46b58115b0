from adapter import job

from pakake.config.models import Checks
from pakake.pipeline.jobs import FitJob
from pakake.steps.fit import check_fit

with job() as rule:
    check_fit(
        FitJob.model_validate_json(rule.params.job),
        Checks.model_validate_json(rule.params.settings),
    )
