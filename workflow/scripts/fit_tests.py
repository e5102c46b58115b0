from adapter import job

from pakake._layout import Layout
from pakake.steps._testing import write_fit_tests

with job() as rule:
    write_fit_tests(Layout(*rule.params.layout), rule.params.first_adult_age)
