from adapter import job

from pakake.steps.histories import write_histories

with job() as rule:
    write_histories(rule.input.records, rule.params.statuses, rule.output[0])
