# From the export to histories.
from pakake.config.load import example_files
from pakake.pipeline.jobs import require_definition

CLEANED = ["records", "animals", "sightings", "covariates", "rows"]

if EXAMPLE:

    rule simulate:
        output:
            example_files(RESULTS),
        log:
            MAIN.top("logs/simulate.log"),
        localrule: True
        params:
            settings=SETTINGS.example.model_dump_json(),
        script:
            "../scripts/simulate.py"


def users_files(wildcards):
    """Their content decides, through the recipe, and never their timestamps."""
    this_run()  # first, so that a missing file too sets the earlier results aside
    names = or_stop(RECIPES.users_files, wildcards.scope)
    return [ancient(name) for name in names if not set(name) & set("{}")]


rule clean:
    input:
        rules.simulate.output if EXAMPLE else [],
        users_files,
    output:
        [ANY.cleaning(f"{name}.parquet") for name in CLEANED],
        ANY.cleaning("ledger.csv"),
        ANY.cleaning("account.json"),
        ANY.cleaning("inputs.json"),
    log:
        ANY.path("logs/clean.log"),
    benchmark:
        ANY.path("logs/clean.tsv")
    resources:
        mem_mb=growing(1000, 100, input_megabytes),
        runtime=growing(10, 0.1, input_megabytes),
    params:
        layout=lambda wildcards: [SETTINGS.results, wildcards.scope],
        settings=lambda wildcards: cleaning_settings(layout_of(wildcards)),
        content=lambda wildcards: RECIPES.users_files(wildcards.scope),
    script:
        "../scripts/clean.py"


# Which models to fit is decided after this, from what the data can inform.
checkpoint accept:
    input:
        ANY.cleaning("account.json"),
    output:
        ANY.cleaning("study.json"),
    log:
        ANY.path("logs/accept.log"),
    localrule: True
    params:
        layout=lambda wildcards: [SETTINGS.results, wildcards.scope],
    script:
        "../scripts/accept.py"


def statuses(wildcards):
    or_stop(require_definition, SETTINGS, wildcards.definition)
    return list(SETTINGS.breeder_definitions[wildcards.definition])


rule histories:
    input:
        ANY.cleaning("study.json"),
        records=ANY.cleaning("records.parquet"),
    output:
        ANY.histories("{definition}"),
    log:
        ANY.path("logs/histories/{definition}.log"),
    localrule: True
    params:
        statuses=statuses,
    script:
        "../scripts/histories.py"
