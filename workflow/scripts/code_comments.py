from adapter import job

from pakake.config.reports import Coding
from pakake.steps.comments import list_comments

with job() as rule:
    list_comments(
        rule.input.sightings, Coding.model_validate_json(rule.params.coding), rule.output[0]
    )
