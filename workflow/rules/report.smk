# From summaries and checks to figures, reports and the pages about the data.
from pakake._analyses import LISTINGS, REPORTS
from pakake.pipeline._workflow.wiring import as_given

# Tables for review, which need no fit.
for name, (owner, listing) in LISTINGS.items():

    rule:
        name:
            name
        input:
            layout_for(owner).cleaning(f"{listing.reads}.parquet"),
        output:
            MAIN.table(owner, listing.name),
        log:
            MAIN.top(f"logs/{name}.log"),
        localrule: True
        params:
            recipe=PAKAKE.recipe(name),
            listing=name,
            settings=as_given(listing.settings(SETTINGS)),
        script:
            "../scripts/listing.py"


rule fit_tests:
    input:
        MAIN.cleaning("study.json"),
        [MAIN.cleaning(f"{name}.parquet") for name in ("records", "animals", "covariates")],
    output:
        MAIN.fit_tests,
        MAIN.m_array,
    log:
        MAIN.top("logs/fit_tests.log"),
    localrule: True
    params:
        recipe=PAKAKE.recipe("fit_tests"),
        layout=PAKAKE.layout,
        first_adult_age=SETTINGS.age_classes[0],
    script:
        "../scripts/fit_tests.py"


# The main report's answers say which models are projected, and with what cautions.
rule project:
    input:
        lambda wildcards: PAKAKE.planner.data_and_fits("outlook"),
        MAIN.answers("main"),
    output:
        MAIN.outlook,
    log:
        MAIN.top("logs/project.log"),
    benchmark:
        MAIN.top("logs/project.tsv")
    resources:
        mem_mb=PAKAKE.by_animals(1500, 10, "outlook"),
        runtime=PAKAKE.by_animals(10, 0.02, "outlook"),
    params:
        recipe=PAKAKE.recipe("project"),
        configuration=PAKAKE.configuration,
    script:
        "../scripts/project.py"


rule foresee:
    input:
        lambda wildcards: PAKAKE.planner.data_and_fits("design"),
        MAIN.answers("main"),
    output:
        MAIN.plans,
    log:
        MAIN.top("logs/foresee.log"),
    benchmark:
        MAIN.top("logs/foresee.tsv")
    resources:
        mem_mb=PAKAKE.by_animals(1500, 10, "design"),
        runtime=PAKAKE.by_animals(10, 0.02, "design"),
    params:
        recipe=PAKAKE.recipe("foresee"),
        configuration=PAKAKE.configuration,
    script:
        "../scripts/foresee.py"


rule draw:
    input:
        lambda wildcards: PAKAKE.planner.results(wildcards.report),
    output:
        report(
            directory(MAIN.drawings("{report}")),
            patterns=["{figure}.svg"],
            caption="../../reports/figure.rst",
            category="{report}",
        ),
    log:
        MAIN.top("logs/draw/{report}.log"),
    benchmark:
        MAIN.top("logs/draw/{report}.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    threads: 2
    resources:
        mem_mb=PAKAKE.by_animals(1500, 10),
        runtime=PAKAKE.by_animals(10, 0.02),
    params:
        recipe=PAKAKE.recipe("draw"),
        configuration=PAKAKE.configuration,
    script:
        "../scripts/draw.py"


for name in REPORTS:

    rule:
        name:
            f"render_{name}"
        input:
            lambda wildcards, name=name: PAKAKE.planner.results(name),
            MAIN.drawings(name),
        output:
            MAIN.documents(name),
            MAIN.answers(name),
            f"{MAIN.figures(name)}/index.csv",
            [MAIN.table(name, table) for table in REPORTS[name].downloads],
            [MAIN.assumptions, MAIN.chosen_model] if name == "main" else [],
            list(MAIN.main_tables.values()) if name == "main" else [],
        log:
            MAIN.top(f"logs/render/{name}.log"),
        benchmark:
            MAIN.top(f"logs/render/{name}.tsv")
        localrule: True
        params:
            recipe=PAKAKE.recipe(f"render_{name}"),
            report=name,
            configuration=PAKAKE.configuration,
        script:
            "../scripts/render.py"

    # Rendering publishes all figures. This lets one be asked for by name.
    rule:
        name:
            f"figure_of_{name}"
        input:
            MAIN.drawings(name),
        output:
            f"{MAIN.figures(name)}/{{figure,figure_[0-9]+[.](svg|csv)}}",
        log:
            MAIN.top(f"logs/figure/{name}/{{figure}}.log"),
        localrule: True
        params:
            recipe=PAKAKE.recipe(f"figure_of_{name}"),
        script:
            "../scripts/figure.py"


PAGES = {
    "check_data": [
        MAIN.cleaning("account.json"),
        MAIN.cleaning("records.parquet"),
        MAIN.cleaning("animals.parquet"),
        MAIN.cleaning("covariates.parquet"),
    ],
    "changes": [lambda wildcards: PAKAKE.planner.results("main"), MAIN.cleaning("rows.parquet")],
    "index": PAKAKE.planner.all_finished,
}

for name, inputs in PAGES.items():

    rule:
        name:
            f"{name}_page"
        input:
            inputs,
        output:
            MAIN.top(f"{name}.html"),
        log:
            MAIN.top(f"logs/{name}.log"),
        localrule: True
        params:
            recipe=PAKAKE.recipe(f"{name}_page"),
            page=name,
            configuration=PAKAKE.configuration,
        script:
            "../scripts/page.py"
