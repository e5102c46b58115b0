from adapter import job

from pakake.pipeline._staleness.examined import Trials
from pakake.steps._examine import examine_models

with job() as rule:
    examine_models(Trials.model_validate_json(rule.params.trials))
