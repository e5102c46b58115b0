from adapter import job

from pakake.config import Config
from pakake.steps.render import render_page

with job() as rule:
    render_page(Config.model_validate_json(rule.params.configuration), rule.params.page)
