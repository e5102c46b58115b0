"""Which results are current, and setting the others aside."""

import logging
import os
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path

from pakake.config.data import TABLE_COLUMNS
from pakake.errors import PakakeError
from pakake.pipeline._recipes import TOOLS, Recipes
from pakake.pipeline._record import ANY_CONTENT, ASIDE, Job, Record, content_of
from pakake.pipeline._untraced import is_of_current_study, witness
from pakake.reading.sources import matching_files

log = logging.getLogger(__name__)
# No one takes these for results, and a study may name the example's tables as its data.
_NEVER_SET_ASIDE = ("work/", "example/")


class Currency:
    """A job is current if its recipe is, and all that it read came from current jobs."""

    def __init__(self, record: Record, recipes: Recipes, ignoring: Collection[str] = ()) -> None:
        self.record, self.traces = record, record.traces()
        self.recipes, self._ignoring = recipes, ignoring
        self._attests = cache(lambda name: is_of_current_study(name, record, recipes))
        self._reasons: dict[Job, str] = {}
        self._makers: dict[str, list[Job]] = defaultdict(list)
        for job, trace in self.traces.items():
            for name in trace.outputs:
                self._makers[name].append(job)

    def why_stale(self, job: Job) -> str:
        """Empty if it is current."""
        if job not in self._reasons:
            self._reasons[job] = self._judge(job)
        return self._reasons[job]

    def why_stale_file(self, name: str) -> str:
        """For the file that is at this path now."""
        content = content_of(self.record.results / name)
        if name not in self._makers:
            return "an earlier pakake made it" if name in self.record.written else "it is not made"
        reasons = [self.why_stale(job) for job in self._makers[name]]
        if all(reasons) or content in self.current_contents(name):
            return min(reasons)
        return f"{name} is {'not as pakake last wrote it' if content else 'missing'}"

    def is_traced(self, name: str) -> bool:
        return name in self._makers

    def current_contents(self, name: str) -> set[str]:
        makers = self._makers.get(name, ())
        return {self.traces[job].outputs[name] for job in makers if not self.why_stale(job)}

    def _judge(self, job: Job) -> str:
        if job not in self.traces:
            return "pakake has no record of how it was made"
        trace = self.traces[job]
        for name, content in trace.inputs.items():
            if content not in self.current_contents(name):
                reasons = (self.why_stale(maker) for maker in self._makers.get(name, ()))
                return next(filter(None, reasons), f"{name} has been made again")
        try:
            recipe = self.recipes.of(job)
        except PakakeError as error:
            return str(error).rstrip(".")
        for ingredient in recipe | trace.recipe:
            differs = recipe.get(ingredient) != trace.recipe.get(ingredient)
            if differs and ingredient not in self._ignoring:
                return f"{ingredient} changed"
        return ""

    def is_damaged(self, name: str) -> bool:
        """A fit's file is not for editing, so one that has changed is made again unasked."""
        changed = os.path.isfile(self.record.results / name) and not self.record.owns(name)
        return changed and name in self.record.written and Path(name).parts[-3:-2] == ("fits",)

    def holds(self, name: str) -> bool:
        """Whether the file at this path is current. One without a trace speaks for itself."""
        if self.is_traced(name):
            return not self.why_stale_file(name)
        provenance = witness(name)
        return not self.is_traced(provenance) and self._attests(provenance)


def settle(record: Record, recipes: Recipes) -> None:
    """Set aside what is of other data or settings, and bring back what is current again."""
    strict, lenient = Currency(record, recipes), Currency(record, recipes, ignoring=TOOLS)
    names = [n for n in record.written if os.path.lexists(record.results / n)]
    set_aside([name for name in names if not lenient.holds(name)], strict)
    for name in record.written:
        aside = f"{ASIDE}/{name}"
        vacant = not os.path.lexists(record.results / name)
        if vacant and content_of(record.results / aside) in strict.current_contents(name):
            record.move(aside, name)


def set_aside(names: Iterable[str], currency: Currency) -> None:
    """Move to out_of_date/ those of these that are pakake's, and that are not current."""
    record, data = currency.record, users_data(currency.recipes)
    for name in names:
        path, aside = record.results / name, f"{ASIDE}/{name}"
        loose = ANY_CONTENT in record.written.get(name, ())
        if loose or name.startswith(_NEVER_SET_ASIDE) or path.resolve() in data:
            continue
        if currency.is_damaged(name):
            moved = record.move(name, aside)
            log.warning("%s is damaged, and will be written again. It is now %s.", path, moved)
        elif record.owns(name) and content_of(path) not in currency.current_contents(name):
            record.move(name, aside)


def users_data(recipes: Recipes) -> set[Path]:
    """Every file that exists and that any report reads as its data, the example's aside."""
    files: set[Path] = set()
    for _, report in recipes.config.reports:
        for table in TABLE_COLUMNS:
            for source in report.data.sources(table):
                try:
                    files.update(path.resolve() for path in matching_files(source, table))
                except PakakeError:
                    continue  # the job that needs it will say so
    example = (Path(recipes.config.results) / "example").resolve()
    return {file for file in files if not (recipes.example and file.is_relative_to(example))}
