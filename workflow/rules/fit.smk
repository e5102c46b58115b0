# From histories to fits, summaries and checks. On a cluster the three steps of a fit are one job.
from pakake._analyses import to_screen
from pakake._declaring import Fit
from pakake.pipeline._staleness.examined import EXAMINED
from pakake.pipeline._workflow.wiring import as_given

FIT = Fit("{definition}", "{model}")


rule engine:
    output:
        MAIN.top("work/engines/{program}.{engine}.json"),
    log:
        MAIN.top("logs/engine/{program}.{engine}.log"),
    localrule: True
    conda:
        CONDA
    params:
        recipe=PAKAKE.recipe("engine"),
        layout=PAKAKE.layout,
        so_far=PAKAKE.recipes.engine_so_far,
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
    wildcard_constraints:
        **CONSTRAINTS,
    localrule: True
    params:
        recipe=PAKAKE.recipe("examine"),
        trials=PAKAKE.trials,
    script:
        "../scripts/examine.py"


if to_screen(SETTINGS):

    # Which extensions of the leading model to fit is decided after this, from their modes.
    checkpoint screen:
        input:
            PAKAKE.job_data,
        output:
            MAIN.screen,
        log:
            MAIN.top("logs/screen.log"),
        benchmark:
            MAIN.top("logs/screen.tsv")
        priority: 2
        resources:
            mem_mb=PAKAKE.by_animals(2000, 20),
            runtime=PAKAKE.by_animals(30, 0.3),
        params:
            recipe=PAKAKE.recipe("screen"),
            job=PAKAKE.job_settings,
            trials=PAKAKE.trials,
        script:
            "../scripts/screen.py"

    PAKAKE.planner.after_screen = lambda: checkpoints.screen.get()


# A fit writes this file too. The rule lets it be asked for without sampling.
rule model_data:
    input:
        PAKAKE.job_data,
    output:
        ANY.model_data(FIT),
    log:
        ANY.path("logs/model_data/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/model_data/{definition}/{model}.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    resources:
        mem_mb=PAKAKE.by_animals(600, 6),
        runtime=PAKAKE.by_animals(3, 0.01),
    params:
        recipe=PAKAKE.recipe("model_data"),
        job=PAKAKE.job_settings,
    script:
        "../scripts/model_data.py"


# Samples only if the store lacks draws for this very data, program, sampler and engine.
# A mistake in any formula stops every fit, so each of these jobs tries them all. Waiting for
# `examine` would not do, since Snakemake would then redo every fit after it.
rule fit:
    input:
        PAKAKE.job_data,
        PAKAKE.job_sources,
        engine=PAKAKE.engine_file,
    output:
        ANY.fit(FIT),
        ANY.provenance(FIT),
    log:
        ANY.path("logs/fit/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/fit/{definition}/{model}.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    priority: 1
    group:
        "fit"
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=PAKAKE.by_animals(2000, 10),
        runtime=PAKAKE.by_animals(40, 0.25),
    params:
        recipe=PAKAKE.recipe("fit"),
        job=PAKAKE.job_settings,
        cleaning=PAKAKE.cleaning,
        trials=PAKAKE.trials,
        checks=PAKAKE.checks_to_come,
    script:
        "../scripts/fit.py"


rule summarise:
    input:
        PAKAKE.job_data,
        ANY.fit(FIT),
        ANY.provenance(FIT),
    output:
        ANY.summary(FIT),
    log:
        ANY.path("logs/summarise/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/summarise/{definition}/{model}.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    group:
        "fit"
    resources:
        mem_mb=PAKAKE.by_animals(1000, 6),
        runtime=PAKAKE.by_animals(3, 0.01),
    params:
        recipe=PAKAKE.recipe("summarise"),
        job=PAKAKE.job_settings,
    script:
        "../scripts/summarise.py"


rule check:
    input:
        PAKAKE.job_data,
        ANY.fit(FIT),
        ANY.provenance(FIT),
    output:
        ANY.checks(FIT),
        ANY.check_draws(FIT),
    log:
        ANY.path("logs/check/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/check/{definition}/{model}.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    group:
        "fit"
    resources:
        mem_mb=PAKAKE.by_animals(1000, 10),
        runtime=PAKAKE.by_animals(10, 0.15),
    params:
        recipe=PAKAKE.recipe("check"),
        job=PAKAKE.job_settings,
        settings=as_given(SETTINGS.checks),
    script:
        "../scripts/check.py"


# For the models that have no random effects.
rule mle:
    input:
        PAKAKE.job_data,
    output:
        ANY.maximum(FIT),
        ANY.estimates(FIT),
    log:
        ANY.path("logs/mle/{definition}/{model}.log"),
    benchmark:
        ANY.path("logs/mle/{definition}/{model}.tsv")
    wildcard_constraints:
        **CONSTRAINTS,
    resources:
        mem_mb=PAKAKE.by_animals(1000, 10),
        runtime=PAKAKE.by_animals(10, 0.1),
    params:
        recipe=PAKAKE.recipe("mle"),
        job=PAKAKE.job_settings,
    script:
        "../scripts/mle.py"
