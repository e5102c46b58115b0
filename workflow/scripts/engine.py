from adapter import job

from pakake._layout import Layout
from pakake.steps.engine import prepare_engine

with job() as rule:
    prepare_engine(
        rule.wildcards.program, rule.wildcards.engine, Layout(*rule.params.layout), rule.output[0]
    )
