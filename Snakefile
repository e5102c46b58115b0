# pakake: from a tag-resight export to a demography report. Start with README.md.


include: "workflow/rules/common.smk"
include: "workflow/rules/clean.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/safeguards.smk"
include: "workflow/rules/console.smk"


report: "reports/workflow.rst"


# The main report, and what changed since the previous data.
rule main_report:
    default_target: True
    input:
        lambda wildcards: finished(MAIN_REPORT),
        # Named apart, the configured models need not wait for the screen of assumptions.
        lambda wildcards: files_of(MAIN_REPORT, plan_of(MAIN_REPORT)),
        MAIN.top("changes.html"),
        MAIN.assumptions,
        MAIN.fit_tests,
    localrule: True


# Every report that the data can support, and an index of them.
rule all_reports:
    input:
        rules.main_report.input,
        lambda wildcards: [path for name in supported() for path in finished(name)],
        MAIN.top("index.html"),
    localrule: True


# Read and clean the data, write a page about it, and fit nothing.
rule check_data:
    input:
        MAIN.top("check_data.html"),
        MAIN.cleaning("study.json"),
        MAIN.fit_tests,
        examined(MAIN.scope),
    localrule: True
