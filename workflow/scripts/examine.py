from adapter import job

from pakake._layout import Layout
from pakake.config import Config
from pakake.steps._examine import examine_models

with job() as rule:
    config = Config.model_validate_json(rule.params.configuration)
    examine_models(config, Layout(config.results, rule.wildcards.scope))
