from adapter import job

from pakake.config import Config
from pakake.steps.render import render_report

with job() as rule:
    render_report(Config.model_validate_json(rule.params.configuration), rule.params.report)
