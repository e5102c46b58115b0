# From the export to histories.
from pakake.digests import files_digest
from pakake.pipeline.jobs import require_definition
from pakake.reading.sources import input_files

CLEANED = ["records", "animals", "sightings", "rows"]
EXAMPLE_TABLES = ["taggings", "sightings", "effort", "pup_production", "truth"]

if EXAMPLE:

    rule simulate:
        localrule: True
        input:
            STAMP,
        output:
            [MAIN.top(f"example/{name}.csv") for name in EXAMPLE_TABLES],
        log:
            MAIN.top("logs/simulate.log"),
        params:
            settings=SETTINGS.example.model_dump_json(),
            code=code("simulate"),
        script:
            "../scripts/simulate.py"


def cleaning(wildcards):
    return SETTINGS.cleaning(layout_of(wildcards).cleaned_for)


@cache
def users_files(scope):
    made_here = [Path(name) for name in rules.simulate.output] if EXAMPLE else []
    data = SETTINGS.report(Layout(SETTINGS.results, scope).cleaned_for).data
    return or_stop(input_files, data, made_here)


rule clean:
    input:
        STAMP,
        rules.simulate.output if EXAMPLE else [],
        # Their content decides, through the parameter below, and never their timestamps.
        lambda wildcards: [ancient(str(file)) for file in users_files(wildcards.scope)],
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
        mem_mb=growing(1000, 100),
        runtime=growing(10),
    params:
        layout=lambda wildcards: [SETTINGS.results, wildcards.scope],
        settings=lambda wildcards: cleaning(wildcards).model_dump_json(),
        content=lambda wildcards: files_digest(users_files(wildcards.scope)),
        code=code("clean", packages=("pandas", "python-calamine")),
    script:
        "../scripts/clean.py"


checkpoint accept:
    """Which models to fit is decided after this, from what the data can inform."""
    localrule: True
    input:
        ANY.cleaning("account.json"),
    output:
        ANY.cleaning("study.json"),
    log:
        ANY.path("logs/accept.log"),
    params:
        layout=lambda wildcards: [SETTINGS.results, wildcards.scope],
    script:
        "../scripts/accept.py"


def statuses(wildcards):
    or_stop(require_definition, SETTINGS, wildcards.definition)
    return list(SETTINGS.breeder_definitions[wildcards.definition])


rule histories:
    localrule: True
    input:
        STAMP,
        ANY.cleaning("study.json"),
        records=ANY.cleaning("records.parquet"),
    output:
        ANY.histories("{definition}"),
    log:
        ANY.path("logs/histories/{definition}.log"),
    params:
        statuses=statuses,
        code=code("histories"),
    script:
        "../scripts/histories.py"
