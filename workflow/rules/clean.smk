# From the export to histories.
from pakake.config.load import example_files
from pakake.pipeline._workflow.wiring import as_given, by_megabytes

CLEANED = ["records", "animals", "sightings", "covariates", "rows"]

if EXAMPLE:

    rule simulate:
        output:
            example_files(RESULTS),
        log:
            MAIN.top("logs/simulate.log"),
        localrule: True
        params:
            recipe=PAKAKE.recipe("simulate"),
            settings=as_given(SETTINGS.example),
        script:
            "../scripts/simulate.py"


rule clean:
    input:
        rules.simulate.output if EXAMPLE else [],
        PAKAKE.users_files,
    output:
        [ANY.cleaning(f"{name}.parquet") for name in CLEANED],
        ANY.cleaning("ledger.csv"),
        ANY.cleaning("account.json"),
        ANY.cleaning("inputs.json"),
    log:
        ANY.path("logs/clean.log"),
    benchmark:
        ANY.path("logs/clean.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    resources:
        mem_mb=by_megabytes(1000, 100),
        runtime=by_megabytes(10, 0.1),
    params:
        recipe=PAKAKE.recipe("clean"),
        layout=PAKAKE.layout,
        settings=PAKAKE.cleaning,
        content=PAKAKE.users_hashes,
    script:
        "../scripts/clean.py"


# No fit starts unless this accepts the cleaned data.
rule accept:
    input:
        ANY.cleaning("account.json"),
    output:
        ANY.cleaning("study.json"),
    log:
        ANY.path("logs/accept.log"),
    wildcard_constraints:
        **CONSTRAINTS,
    localrule: True
    params:
        recipe=PAKAKE.recipe("accept"),
        layout=PAKAKE.layout,
        obstacle=PAKAKE.obstacle,
    script:
        "../scripts/accept.py"


rule histories:
    input:
        ANY.cleaning("study.json"),
        records=ANY.cleaning("records.parquet"),
    output:
        ANY.histories("{definition}"),
    log:
        ANY.path("logs/histories/{definition}.log"),
    wildcard_constraints:
        **CONSTRAINTS,
    localrule: True
    params:
        recipe=PAKAKE.recipe("histories"),
        statuses=PAKAKE.statuses,
    script:
        "../scripts/histories.py"
