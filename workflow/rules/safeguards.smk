# Ties every rule to pakake's record of the results folder. See docs/development.md.
# Nothing is locked, moved or written until Snakemake has shown that the run is a real one.
import logging
import os
import time
import uuid

from pakake.pipeline._running import cores
from pakake.pipeline._record import lease
from pakake.pipeline._record.files import Job
from pakake.pipeline._staleness.run import Run
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline.interpreter import safe_for_shell

STARTED = time.time() - 1

if workflow.is_main_process:
    os.environ[lease.RUN_VARIABLE] = uuid.uuid4().hex
    logging.getLogger("pakake").handlers = [logging.StreamHandler()]
    logging.getLogger("pakake").propagate = False


envvars:
    lease.RUN_VARIABLE,


def is_real():
    return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)


@cache
def this_run():
    """None within a cluster job, which only makes sure that its run is still alive."""
    real = is_real()
    name, results, run = os.environ[lease.RUN_VARIABLE], Path(SETTINGS.results), None
    if workflow.is_main_process:
        sources = Sources(
            Path.cwd(), CONFIG_FILES, dict(workflow.config_settings.config), UNDER_CONDA
        )
        run = or_stop(Run, RECIPES, sources, name if real else None)
        local = real and workflow.local_exec
        cores.offer(workflow.cores if local else None)
        if local:  # the limit is for clusters, and each finished job leaves a timer that polls it
            workflow.scheduling_settings.max_jobs_per_timespan = None
    else:
        with lease.exclusively(results):
            or_stop(lease.require_live, results, name)
    if real:
        prepare_commands(results)
    return run


def prepare_commands(results):
    sys.executable = safe_for_shell(sys.executable, BOOKKEEPING)
    if RESULTS != SETTINGS.results and not os.path.lexists(RESULTS):
        BOOKKEEPING.mkdir(parents=True, exist_ok=True)
        Path(RESULTS).symlink_to(results.absolute())
    # Snakemake finds a profile's script only if it takes no arguments, as the cancel command does.
    cancel = getattr(workflow.executor_settings, "cancel_cmd", None)
    if cancel and Path(workflow.workdir_init, cancel).is_file():
        os.environ["PATH"] += os.pathsep + str(Path(workflow.workdir_init, cancel).parent)


def guard(rule):
    """An input function that adds no input. It has a job done again if it is out of date."""

    def check(wildcards):
        outputs = rule.expand_output(wildcards)[0]
        loose = [*rule.expand_log(wildcards), rule.expand_benchmark(wildcards)]
        loose += [output for output in outputs if output.is_directory]
        names = ([MAIN.link(path) for path in paths if path] for paths in (outputs, loose))
        job, run = Job.of(rule.name, wildcards), this_run()
        if run and or_stop(run.must_redo, job, *names):
            workflow.dag.forcefiles.update(outputs)
            # Its earlier outputs may just have been set aside. Without the second line, every
            # file of a folder that Snakemake had already listed would count as missing.
            workflow.iocache.clear()
            workflow.iocache.exists_local.has_inventory.clear()
            if workflow.dryrun and rule.name == "screen":
                note_once("pakake: the screen of assumptions may add up to two fits.")
            elif workflow.dryrun and rule.is_checkpoint:
                note_once("pakake: the fits are planned after cleaning, so they are not listed.")
                note_once("pakake: `pakake status` says which of them would be sampled.")
        if run and rule.name == "fit":
            cores.expect(outputs[0])
        or_stop(RECIPES.of, job)
        return []

    return check


@cache
def note_once(text):
    print(text, file=sys.stderr)


def recipe(rule):
    return lambda wildcards: [SETTINGS.results, RECIPES.of(Job.of(rule.name, wildcards))]


for each in workflow.rules:
    if each.output:
        each.set_input(guard(each))
        each.set_params(recipe=recipe(each))
