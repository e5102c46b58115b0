from adapter import job

from pakake._analyses import LISTINGS
from pakake.steps._listing import write_listing

with job() as rule:
    settings = LISTINGS[rule.params.listing][1].schema.model_validate_json(rule.params.settings)
    write_listing(rule.params.listing, rule.input[0], settings, rule.output[0])
