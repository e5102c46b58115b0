from adapter import job

from pakake._layout import Layout
from pakake.steps.engine import prepare_engine

with job() as rule:
    program, requested = rule.wildcards.program, rule.wildcards.engine
    layout = Layout(*rule.params.layout)
    prepare_engine(program, requested, layout, rule.output[0], rule.params.get("so_far"))
