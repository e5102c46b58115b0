# From the export to histories.
from pakake.config.load import example_files
from pakake.digests import files_digest
from pakake.pipeline.jobs import require_definition
from pakake.reading.sources import input_files

CLEANED = ["records", "animals", "sightings", "rows"]

if EXAMPLE:

    rule simulate:
        input:
            STAMP,
        output:
            example_files(SETTINGS.results),
        log:
            MAIN.top("logs/simulate.log"),
        localrule: True
        params:
            settings=SETTINGS.example.model_dump_json(),
            published=files_digest((ROOT / "config" / "published").iterdir()),
            code=code("simulate"),
        script:
            "../scripts/simulate.py"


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
        mem_mb=growing(1000, 100, input_megabytes),
        runtime=growing(10, 0.1, input_megabytes),
    params:
        layout=lambda wildcards: [SETTINGS.results, wildcards.scope],
        settings=lambda wildcards: cleaning_settings(layout_of(wildcards)),
        content=lambda wildcards: files_digest(users_files(wildcards.scope)),
        code=code("clean", packages=("pandas", "python-calamine")),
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
        STAMP,
        ANY.cleaning("study.json"),
        records=ANY.cleaning("records.parquet"),
    output:
        ANY.histories("{definition}"),
    log:
        ANY.path("logs/histories/{definition}.log"),
    localrule: True
    params:
        statuses=statuses,
        code=code("histories"),
    script:
        "../scripts/histories.py"
