from pathlib import Path

from adapter import job

from pakake._writing import write

with job() as rule:
    write(rule.output[0], (Path(rule.input[0]) / rule.wildcards.figure).read_bytes())
