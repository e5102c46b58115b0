from adapter import job

from pakake.config import Config
from pakake.steps.draw import draw_figures

with job() as rule:
    draw_figures(
        Config.model_validate_json(rule.params.configuration), rule.wildcards.report, rule.threads
    )
