"""The flags of Snakemake's that pakake cannot honour, each with what to do instead."""

from collections.abc import Collection, Sequence
from pathlib import Path

from pakake._layout import Layout
from pakake.errors import PakakeError
from pakake.pipeline._record.files import Job
from pakake.pipeline._staleness.currency import Currency
from pakake.pipeline._staleness.recipes import CODE, DATA, ENGINE, SETTINGS, TEMPLATES, USE
from pakake.pipeline._workflow.internals import Flags, Node

# Which of --rerun-triggers stand for each ingredient of a recipe.
_TRIGGERS = {
    DATA: ("mtime", "input"),
    SETTINGS: ("params",),
    USE: ("params",),
    CODE: ("code",),
    TEMPLATES: ("code",),
    ENGINE: ("software-env",),
}
_INSTEAD = "Run without it: a fit whose data and settings are unchanged is not sampled again."
_LEFT_OUT = "This run leaves out the job that makes it. Run without --allowed-rules or --batch."


def refuse_unsupported(flags: Flags, own_rules: Collection[str]) -> None:
    """Raise PakakeError at the first flag that pakake's rules cannot honour."""
    refusals = {
        "--all-temp would delete the results that the report is checked against. To free space, "
        "use `pakake prune`.": flags.all_temp,
        "--immediate-submit would end the run before its jobs, which then publish nothing. Leave "
        "the run going, under tmux or as a cluster job of its own.": flags.immediate_submit,
        "pakake's jobs need the results folder on a shared file system. Leave out "
        "--default-storage-provider and --shared-fs-usage, and copy the results afterwards.": (
            flags.remote_storage
        ),
        "--generate-unit-tests and --export-cwl run each job alone, and pakake's jobs work only "
        "within a run. Call `pakake run` as one step instead.": flags.purpose == "export",
        f"--consider-ancient has no effect on pakake's rules, which go by content. {_INSTEAD}": (
            flags.ancient & set(own_rules)
        ),
    }
    if refusal := next((text for text, applies in refusals.items() if applies), None):
        raise PakakeError(refusal)


def refuse_to_pass_as_current(
    flags: Flags, nodes: Sequence[Node], currency: Currency, results: Layout
) -> None:
    """Raise PakakeError if the flags would keep a result that is out of date."""
    made = {file for node in nodes for file in node.outputs}
    for file in {file for node in nodes for file in node.inputs} - made:
        name = results.link(file) if Path(file).is_relative_to(results.results) else ""
        if currency.is_traced(name) and (why := currency.why_stale_file(name)):
            raise PakakeError(f"{file} is not current, because {why}. {_LEFT_OUT}")
    for node in nodes:
        if not (node.job and (why := currency.why_stale(node.job))):
            continue
        what = f"{node.outputs[0]} is not current, because {why}."
        if flags.purpose == "touch":
            raise PakakeError(f"{what} --touch cannot make it so. {_INSTEAD}")
        if trigger := _missing_trigger(flags, node.job, currency):
            raise PakakeError(f"{what} Add {trigger} to --rerun-triggers, or leave that flag out.")
        if not node.needed:
            raise PakakeError(f"{what} {_LEFT_OUT}")


def _missing_trigger(flags: Flags, job: Job, currency: Currency) -> str:
    triggers = (_TRIGGERS[ingredient] for ingredient in currency.changed(job))
    return next((names[0] for names in triggers if flags.triggers.isdisjoint(names)), "")
