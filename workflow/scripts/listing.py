from adapter import job

from pakake._analyses import LISTINGS
from pakake.config import Config
from pakake.steps._listing import write_listing

with job() as rule:
    settings = LISTINGS[rule.rule][1].settings(
        Config.model_validate_json(rule.params.configuration)
    )
    write_listing(rule.rule, rule.input[0], settings, rule.output[0])
