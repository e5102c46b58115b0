# What a run prints. Snakemake's own output stays in its log, unless `console` is `full`.
from snakemake.logging import logger

from pakake.pipeline import safeguards
from pakake.pipeline._running.console import Console, Scheduled
from pakake.pipeline._record.files import read_object
from pakake.report._first_page.brief import for_console


def is_brief():
    """Not if Snakemake is told how much to say."""
    output = workflow.output_settings
    asked = (
        output.verbose or output.quiet or output.printshellcmds or GIVEN.get("console") == "full"
    )
    return not asked


def has_hooks():
    return is_real() and not workflow.execution_settings.no_hooks


def scheduled():
    dag = workflow.dag
    return {
        dag.jobid(job): Scheduled(
            Job.of(job.rule.name, job.wildcards),
            dag.finished(job),
            Path(job.log[0]) if job.log else None,
            job.is_checkpoint,
        )
        for job in dag.needrun_jobs(exclude_finished=False)
    }


def targets():
    """The results that were asked for. A rule with no output stands for its inputs."""
    files = (file for job in workflow.dag.targetjobs for file in job.output or job.input)
    inside = (file for file in map(Path, files) if file.is_relative_to(RESULTS))
    return [MAIN.link(file) for file in inside if not file.is_dir()]


def require_current():
    """A run succeeds only if this confirms it, whatever Snakemake has made of its jobs."""
    if problems := this_run().unconfirmed(targets()):
        CONSOLE.fail(f"The run did not finish its work. {problems[0]} Run again.")
        sys.exit(1)


def closing_lines():
    """The verdict of each report that was asked for, and where to find it."""
    layout, rules_used = Layout(SETTINGS.results), {job.rule.name for job in workflow.dag.jobs}
    for name in REPORTS:
        if f"render_{name}" in rules_used and not this_run().unconfirmed(
            [Layout("").answers(name)]
        ):
            yield f"\n{for_console(read_object(Path(layout.answers(name))))}"
            yield f"Report: {layout.report(name, 'html')} (and .pdf)"
    for page, label in (("check_data", "How the data were read"), ("index", "All reports")):
        if f"{page}_page" in rules_used:
            yield f"{label}: {layout.top(f'{page}.html')}"


CONSOLE = Console(is_brief(), has_hooks, scheduled, closing_lines, require_current)
if workflow.is_main_process:
    CONSOLE.attach(logger)


def finish(succeeded):
    aside = this_run().finish()
    notes = [f"Reports that are out of date were moved to {aside}."] if aside else []
    if succeeded:
        require_current()
    if not (succeeded or CONSOLE.wanted()):
        notes += [f"pakake: {why}" for why in safeguards.failures(Path(SETTINGS.results), STARTED)]
    CONSOLE.end(succeeded, *notes)


onstart:
    CONSOLE.start(next(iter(log), None))


onsuccess:
    finish(succeeded=True)


onerror:
    finish(succeeded=False)
