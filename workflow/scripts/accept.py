from adapter import job

from pakake._layout import Layout
from pakake.steps.accept import accept_study

with job() as rule:
    accept_study(Layout(*rule.params.layout), rule.params.obstacle)
