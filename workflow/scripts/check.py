from adapter import job

from pakake.pipeline._record.handover import collect

with job() as rule:
    if not collect(rule.params.recipe[0], rule.output):
        from pakake.config.models import Checks
        from pakake.pipeline.jobs import FitJob
        from pakake.steps.fit import check_fit

        settings = Checks.model_validate_json(rule.params.settings)
        check_fit(FitJob.model_validate_json(rule.params.job), settings)
