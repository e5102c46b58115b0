# From histories to fits, summaries and checks. On a cluster the four steps of a fit are one job.
from pakake._analyses import to_screen
from pakake.pipeline._staleness.examined import EXAMINED, examined_fits
from pakake.pipeline.jobs import fit_job

FIT = Fit("{definition}", "{model}")


@cache
def _job(scope, definition, model):
    return or_stop(fit_job, SETTINGS, Layout(SETTINGS.results, scope), Fit(definition, model))


def job_of(wildcards):
    return _job(wildcards.scope, wildcards.definition, wildcards.model)


def job_settings(wildcards):
    return job_of(wildcards).model_dump_json()


def data_of(job):
    return for_rules([job.layout.cleaning("study.json"), *job.data_files])


def job_data(wildcards):
    return data_of(job_of(wildcards))


def engine_file(wildcards):
    job = job_of(wildcards)
    return MAIN.top(f"work/engines/{job.family}.{job.sampler.engine}.json")


rule engine:
    output:
        MAIN.top("work/engines/{program}.{engine}.json"),
    log:
        MAIN.top("logs/engine/{program}.{engine}.log"),
    localrule: True
    conda:
        CONDA
    params:
        results=lambda wildcards: SETTINGS.results,
    script:
        "../scripts/engine.py"


# Tries every formula against the data, for the target check_data.
rule examine:
    input:
        ANY.cleaning("study.json"),
        [ANY.cleaning(f"{name}.parquet") for name in ("records", "animals", "covariates")],
    output:
        MAIN.top(EXAMINED),
    log:
        ANY.path("logs/examine.log"),
    localrule: True
    params:
        configuration=lambda wildcards: CONFIGURATION,
    script:
        "../scripts/examine.py"


def examined(scope):
    return [MAIN.top(EXAMINED.format(scope=scope))] if examined_fits(SETTINGS, scope) else []


def screen_job():
    return _job(MAIN.scope, *to_screen(SETTINGS))


if to_screen(SETTINGS):

    # Which extensions of the leading model to fit is decided after this, from their modes.
    checkpoint screen:
        input:
            lambda wildcards: data_of(screen_job()),
        output:
            MAIN.screen,
        log:
            MAIN.top("logs/screen.log"),
        benchmark:
            MAIN.top("logs/screen.tsv")
        priority: 2
        resources:
            mem_mb=growing(1500, 20),
            runtime=growing(30, 0.3),
        params:
            job=lambda wildcards, input: screen_job().model_dump_json(),
            configuration=lambda wildcards, input: CONFIGURATION,
        script:
            "../scripts/screen.py"


# A mistake in any formula stops every fit, so each of these jobs tries them all. Waiting for
# `examine` would not do: Snakemake would either redo every fit after it, or, with ancient(), none.
rule model_data:
    input:
        job_data,
    output:
        ANY.model_data(FIT),
    log:
        ANY.path("logs/model_data/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/model_data/{definition}/{model}.tsv")
    group:
        "fit"
    resources:
        mem_mb=growing(600, 6),
        runtime=growing(3, 0.01),
    params:
        job=job_settings,
        # Snakemake redoes no job for a change in a parameter that takes `input`.
        configuration=lambda wildcards, input: CONFIGURATION,
    script:
        "../scripts/model_data.py"


# Samples only if the store lacks draws for this very data, program, sampler and engine.
rule fit:
    input:
        job_data,
        ANY.model_data(FIT),
        lambda wildcards: for_rules([job_of(wildcards).layout.cleaning("inputs.json")]),
        engine=engine_file,
    output:
        ANY.fit(FIT),
        ANY.provenance(FIT),
    log:
        ANY.path("logs/fit/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/fit/{definition}/{model}.tsv")
    priority: 1
    group:
        "fit"
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=growing(1500, 6),
        runtime=growing(30, 0.1),
    params:
        job=job_settings,
        cleaning=lambda wildcards: cleaning_settings(job_of(wildcards).layout),
    script:
        "../scripts/fit.py"


rule summarise:
    input:
        job_data,
        ANY.fit(FIT),
        ANY.provenance(FIT),
    output:
        ANY.summary(FIT),
    log:
        ANY.path("logs/summarise/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/summarise/{definition}/{model}.tsv")
    group:
        "fit"
    resources:
        mem_mb=growing(1000, 6),
        runtime=growing(3, 0.01),
    params:
        job=job_settings,
    script:
        "../scripts/summarise.py"


rule check:
    input:
        job_data,
        ANY.model_data(FIT),
        ANY.fit(FIT),
        ANY.provenance(FIT),
    output:
        ANY.checks(FIT),
        ANY.check_draws(FIT),
    log:
        ANY.path("logs/check/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/check/{definition}/{model}.tsv")
    group:
        "fit"
    resources:
        mem_mb=growing(1000, 10),
        runtime=growing(10, 0.15),
    params:
        job=job_settings,
        settings=SETTINGS.checks.model_dump_json(),
    script:
        "../scripts/check.py"
