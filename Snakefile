# pakake: from a tag-resight export to a demography report. Start with README.md.
# To use these rules in a workflow of your own, see docs/how-to/add-a-rule.md.


include: "workflow/rules/common.smk"
include: "workflow/rules/clean.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/report.smk"


report: "reports/workflow.rst"


# The main report, and what changed since the previous data. As the first rule, it is the default.
rule main_report:
    input:
        lambda wildcards: PAKAKE.planner.finished("main"),
        # Named apart, the configured models need not wait for the screen of assumptions.
        lambda wildcards: PAKAKE.planner.fits("main", screened=False),
        PAKAKE.planner.former_files,
        MAIN.top("changes.html"),
        MAIN.assumptions,
        MAIN.chosen_model,
        *MAIN.main_tables.values(),
        MAIN.fit_tests,
        MAIN.m_array,
    localrule: True


# Every report that the data can support, and an index of them.
rule all_reports:
    input:
        rules.main_report.input,
        PAKAKE.planner.all_finished,
        MAIN.top("index.html"),
    localrule: True


# Sample every fit of the main report, and stop there.
rule fits:
    input:
        lambda wildcards: PAKAKE.planner.draws("main"),
        lambda wildcards: PAKAKE.planner.draws("main", screened=False),
    localrule: True


# The same for every report that the data can support.
rule all_fits:
    input:
        rules.fits.input,
        PAKAKE.planner.all_draws,
    localrule: True


# Read and clean the data, write a page about it, and fit nothing.
rule check_data:
    input:
        MAIN.top("check_data.html"),
        MAIN.cleaning("study.json"),
        MAIN.fit_tests,
        MAIN.m_array,
        PAKAKE.examined(),
    localrule: True
