from adapter import job

from pakake._layout import Layout
from pakake.config.schema import Cleaning
from pakake.steps.clean import clean_export

with job() as rule:
    clean_export(
        Cleaning.model_validate_json(rule.params.settings),
        Layout(*rule.params.layout),
        rule.params.content,
    )
