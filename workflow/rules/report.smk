# From summaries and checks to figures, reports and the pages about the data.
from pakake._analyses import LISTINGS, plan
from pakake._declaring import Screen


def plan_of(report, screen=None):
    study = checkpoints.accept.get(scope=layout_for(report).scope).output[0]
    return plan(SETTINGS, report, Study.read(study), screen)


def files_of(report, planned):
    return [path for fit in planned.fits for path in layout_for(report).outputs(fit)]


def fits_of(report):
    """With any that the screen builds, and the screen's own file."""
    planned = plan_of(report)
    if not to_screen(SETTINGS, report):
        return files_of(report, planned)
    file = checkpoints.screen.get().output[0]
    return [*files_of(report, plan_of(report, Screen.read(file))), file]


def results_for(report):
    layout = layout_for(report)
    cleaned = ["study.json", "account.json", "inputs.json"]
    cleaned += [f"{table}.parquet" for table in ("records", "animals", "covariates")]
    listings = [MAIN.table(report, listing.name) for listing in REPORTS[report].listings]
    return [*map(layout.cleaning, cleaned), *fits_of(report), *listings]


def finished(report):
    """Naming the fits as well has any that are missing made again."""
    pages = [MAIN.report(report, "html"), MAIN.report(report, "pdf"), MAIN.answers(report)]
    return [*pages, *results_for(report)]


def supported():
    return [report for report in REPORTS if not plan_of(report).skipped]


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
            configuration=lambda wildcards: CONFIGURATION,
        script:
            "../scripts/listing.py"


rule fit_tests:
    input:
        MAIN.cleaning("study.json"),
        [MAIN.cleaning(f"{name}.parquet") for name in ("records", "animals", "covariates")],
    output:
        MAIN.fit_tests,
    log:
        MAIN.top("logs/fit_tests.log"),
    localrule: True
    params:
        results=lambda wildcards: SETTINGS.results,
        first_adult_age=SETTINGS.age_classes[0],
    script:
        "../scripts/fit_tests.py"


rule draw:
    input:
        lambda wildcards: results_for(wildcards.report),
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
    threads: 2
    resources:
        mem_mb=growing(1500, 10),
        runtime=growing(10, 0.02),
    params:
        configuration=lambda wildcards: CONFIGURATION,
    script:
        "../scripts/draw.py"


for name in REPORTS:

    rule:
        name:
            f"render_{name}"
        input:
            lambda wildcards, name=name: results_for(name),
            MAIN.drawings(name),
        output:
            MAIN.report(name, "html"),
            MAIN.report(name, "pdf"),
            MAIN.answers(name),
            f"{MAIN.figures(name)}/index.csv",
            [MAIN.table(name, table) for table in REPORTS[name].downloads],
            [MAIN.assumptions] * (name == MAIN_REPORT),
        log:
            MAIN.top(f"logs/render/{name}.log"),
        benchmark:
            MAIN.top(f"logs/render/{name}.tsv")
        localrule: True
        params:
            report=name,
            configuration=lambda wildcards: CONFIGURATION,
        script:
            "../scripts/render.py"

    # Rendering publishes all figures. This lets one be asked for by name.
    rule:
        name:
            f"figure_of_{name}"
        input:
            MAIN.drawings(name),
        output:
            os.path.join(MAIN.figures(name), "{figure,figure_[0-9]+[.](svg|csv)}"),
        log:
            MAIN.top(f"logs/figure/{name}/{{figure}}.log"),
        localrule: True
        script:
            "../scripts/figure.py"


PAGES = {
    "check_data": lambda wildcards: [
        MAIN.cleaning("account.json"),
        MAIN.cleaning("records.parquet"),
        MAIN.cleaning("animals.parquet"),
        MAIN.cleaning("covariates.parquet"),
    ],
    "changes": lambda wildcards: [*results_for(MAIN_REPORT), MAIN.cleaning("rows.parquet")],
    "index": lambda wildcards: [path for name in supported() for path in finished(name)],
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
            page=name,
            configuration=lambda wildcards: CONFIGURATION,
        script:
            "../scripts/page.py"
