# pakake: from a tag-resight export to a demography report. Start with README.md.


include: "workflow/rules/common.smk"
include: "workflow/rules/clean.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/report.smk"


report: "reports/workflow.rst"


rule main_report:
    """The main report, and what changed since the previous data."""
    default_target: True
    localrule: True
    input:
        lambda wildcards: finished("main"),
        MAIN.top("changes.html"),


rule all_reports:
    """Every report that the data can support, and an index of them."""
    localrule: True
    input:
        rules.main_report.input,
        lambda wildcards: [path for name in supported() for path in finished(name)],
        MAIN.top("index.html"),


rule check_data:
    """Read and clean the data, write a page about it, and fit nothing."""
    localrule: True
    input:
        MAIN.top("check_data.html"),
        MAIN.cleaning("study.json"),
