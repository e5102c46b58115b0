from adapter import job

from pakake.pipeline._record.handover import collect

with job() as rule:
    if not collect(rule.params.recipe[0], rule.output):
        from pakake.pipeline.jobs import FitJob
        from pakake.steps.fit import summarise_fit

        summarise_fit(FitJob.model_validate_json(rule.params.job))
