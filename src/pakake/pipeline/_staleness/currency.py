"""Which results are current, and setting the others aside."""

import json
import logging
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from pakake._analyses import FAMILIES
from pakake._declaring import MAIN_REPORT, Fit
from pakake._layout import Layout
from pakake.config import load_config
from pakake.config.data import TABLE_COLUMNS
from pakake.digests import digest
from pakake.errors import PakakeError
from pakake.pipeline._record.damage import is_cut_short
from pakake.pipeline._record.files import ANY_CONTENT, ASIDE, Job, Record, content_of, read_object
from pakake.pipeline._staleness.recipes import CODE, TOOLS, Recipes
from pakake.pipeline.jobs import fit_job
from pakake.reading.sources import matching_files

log = logging.getLogger(__name__)
# No one takes these for results, and a study may name the example's tables as its data.
_NEVER_SET_ASIDE = ("work/", "example/")
FIT_FILE = re.compile(
    r"(?P<scope>studies/\w+/)?(model_data|fits|summaries|checks|mle)/"
    r"(?P<definition>[\w-]+)/(?P<model>[\w-]+)\.\w+"
)
# The defaults of format 1 that have since changed, each by its `_fingerprint`.
_FORMER_DEFAULTS = {
    "warmup": "26d228663f13",
    "target_accept": "8139b3395240",
    "assumption_models": "f45ee8c2dafe",
    "models": "8b5bd6050568",
    "shorthand": "cc8198ac171d",
    "birth": "08bc1d1d11a6",
    "breeder": "cad3ac43e7c1",
    "other": "42b5a4137e70",
    "negation": "cef7db9ab95e",
    "doubt": "fafce6398875",
}


class Currency:
    """A job is current if its recipe is, and all that it read came from current jobs."""

    def __init__(self, record: Record, recipes: Recipes, ignoring: Collection[str] = ()) -> None:
        self.record, self.traces = record, record.traces()
        self.recipes, self._ignoring = recipes, ignoring
        self._is_of_current_study = cache(lambda name: is_of_current_study(name, record, recipes))
        self._reasons: dict[Job, str] = {}
        self._makers: dict[str, list[Job]] = defaultdict(list)
        for job, trace in self.traces.items():
            for name in trace.outputs:
                self._makers[name].append(job)

    def why_stale(self, job: Job) -> str:
        """Why a job's results are out of date; empty if they are current."""
        if job not in self._reasons:
            self._reasons[job] = self._judge(job)
        return self._reasons[job]

    def why_stale_file(self, name: str) -> str:
        """Why the file that is at this path now is out of date; empty if it is current."""
        content = content_of(self.record.results / name)
        if name not in self._makers:
            return "an earlier pakake made it" if name in self.record.written else "it is not made"
        reasons = [self.why_stale(job) for job in self._makers[name]]
        if all(reasons) or content in self.current_contents(name):
            return min(reasons)
        return f"{name} is {'not as pakake last wrote it' if content else 'missing'}"

    def is_traced(self, name: str) -> bool:
        """Whether any job's trace lists this file as an output."""
        return name in self._makers

    def current_contents(self, name: str) -> set[str]:
        """The hashes of what current jobs wrote at this path."""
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
            return next((f"{ingredient} changed" for ingredient in self.changed(job)), "")
        except PakakeError as error:
            return str(error).rstrip(".")

    def changed(self, job: Job) -> list[str]:
        """The ingredients of its own recipe that differ from those it was last done with."""
        if job not in self.traces:
            return []
        now, then = self.recipes.of(job), self.traces[job].recipe
        return [
            one for one in now | then if now.get(one) != then.get(one) and one not in self._ignoring
        ]

    def why_incomplete(self, job: Job) -> str:
        """Why a current job must be done again all the same. Snakemake itself sees to a missing
        output that a rule declares, if it is needed; but no rule declares each figure."""
        for name, content in self.traces[job].outputs.items():
            path = self.record.results / name
            if not os.path.lexists(path):
                if is_figure(name):
                    return f"{name} is missing"
            elif content_of(path) != content:
                # A published figure is the user's to edit, until a run has to replace it.
                edited = is_figure(name) and not (self.is_damaged(name) or self.record.owns(name))
                if not edited:
                    return f"{name} is not as pakake last wrote it"
        return ""

    def why_made_again(self, name: str) -> str:
        """Why a run would make this file again, if it also asks for the file's own inputs."""
        if why := self.why_stale_file(name):
            return why
        jobs = [job for job in self._makers[name] if not self.why_stale(job)]
        reasons = [self.why_stale_file(one) for job in jobs for one in self.traces[job].inputs]
        for job in jobs:  # which grows, to all that lie behind the file
            makers = (maker for one in self.traces[job].inputs for maker in self._makers[one])
            jobs += {maker for maker in makers if not self.why_stale(maker)} - set(jobs)
        return next(filter(None, [*reasons, *map(self.why_incomplete, jobs)]), "")

    def is_damaged(self, name: str) -> bool:
        """Whether pakake's file has changed in a way that no one meant, and so is made again
        unasked: it is cut short, or is a fit's or a working file."""
        path = self.record.results / name
        if name not in self.record.written or not os.path.isfile(path) or self.record.owns(name):
            return False
        is_internal = name.startswith("work/") or Path(name).parts[-3:-2] == ("fits",)
        return is_internal or (not name.startswith("example/") and is_cut_short(path))

    def holds(self, name: str) -> bool:
        """Whether the file at this path is current. Where its trace cannot say, its provenance
        speaks for it."""
        provenance = provenance_of(name)
        if not self.is_traced(name):
            return not self.is_traced(provenance) and self._is_of_current_study(provenance)
        if not self.why_stale_file(name):
            return True
        upgraded = CODE in self._ignoring and self.made_by_other_code(provenance)
        return upgraded and self.record.owns(name) and self._is_of_current_study(provenance)

    def made_by_other_code(self, name: str) -> bool:
        """Whether every job that wrote this file ran other code than it would now.

        If so, its hash of the settings may differ only because a release added a setting.
        """
        try:
            codes = [
                (self.traces[job].recipe.get(CODE), self.recipes.of(job).get(CODE))
                for job in self._makers.get(name, ())
            ]
        except PakakeError:
            return False
        return bool(codes) and all(then != now for then, now in codes)


def is_figure(name: str) -> bool:
    """Whether this path, from the results folder, is in a folder of figures."""
    return bool(re.match(r"(work/|reports/\w+/)?figures/", name))


def set_aside_outdated(currency: Currency) -> None:
    """Move to out_of_date/ every result that is of other data or settings."""
    record = currency.record
    lenient = Currency(record, currency.recipes, ignoring=TOOLS)
    names = [n for n in record.written if os.path.lexists(record.results / n)]
    set_aside([name for name in names if not lenient.holds(name)], currency)


def bring_back(currency: Currency) -> None:
    """Move back from out_of_date/ every result that is current again."""
    record = currency.record
    for name in record.written:
        aside = f"{ASIDE}/{name}"
        vacant = not os.path.lexists(record.results / name)
        if vacant and content_of(record.results / aside) in currency.current_contents(name):
            record.move(aside, name)


def set_aside(names: Iterable[str], currency: Currency) -> None:
    """Move to out_of_date/ those of these that are pakake's, and that are not current."""
    record, data = currency.record, users_data(currency.recipes)
    for name in names:
        path, aside = record.results / name, f"{ASIDE}/{name}"
        loose = ANY_CONTENT in record.written.get(name, ())
        if loose or path.resolve() in data:
            continue
        if currency.is_damaged(name):
            moved = record.move(name, aside)
            log.warning("%s is damaged, and will be written again. It is now %s.", path, moved)
        elif name.startswith(_NEVER_SET_ASIDE):
            continue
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


def provenance_of(name: str) -> str:
    """The provenance file that speaks for a result: its fit's, or else its report's."""
    if fit := FIT_FILE.fullmatch(name):
        return Layout("", fit["scope"] or "").provenance(Fit(fit["definition"], fit["model"]))
    report = re.match(r"(?:reports|studies)/(\w+)", name)
    return f"{Layout('').figures(report[1] if report else MAIN_REPORT)}/provenance.json"


def is_of_current_study(name: str, record: Record, recipes: Recipes) -> bool:
    """Whether this provenance file has the data and settings as they now stand."""
    provenance, config = read_object(record.results / name), recipes.config
    if not (record.owns(name) and provenance):
        return False
    try:
        if match := FIT_FILE.fullmatch(name):
            scope, fit = match["scope"] or "", Fit(match["definition"], match["model"])
            if not recipes.is_reported(scope, fit):
                return False
            job = fit_job(config, Layout(config.results, scope), fit)
            layout = job.layout
            cleaning = json.loads(config.cleaning(layout.cleaned_for).model_dump_json())
            settings = {"model": job.model, **cleaning}
        else:
            report = name.split("/")[1] if name.startswith("reports/") else MAIN_REPORT
            layout, settings = Layout.of_report(config, report), config.model_dump(mode="json")
            if report in FAMILIES:  # an analysis of its own, which uses no tag-resight model
                settings["models"] = provenance["configuration"]["models"]
        data = recipes.users_files(layout.scope).items() <= provenance["inputs"].items()
    except PakakeError:
        return False
    return data and _same_settings(provenance["configuration"], settings)


def _same_settings(then: Any, now: Any, name: str = "") -> bool:
    """Keys that a later release added are at their defaults, or else cannot be told from them. A
    default that it changed is no change of hers."""
    was_default = _FORMER_DEFAULTS.get(name) == _fingerprint(then)
    if was_default and (name, _fingerprint(now)) in _defaults():
        return True
    if isinstance(then, dict) and isinstance(now, dict):
        return all(
            key in now and _same_settings(value, now[key], key) for key, value in then.items()
        )
    if isinstance(then, list) and isinstance(now, list):
        return len(then) == len(now) and all(map(_same_settings, then, now))
    return then == now


def _fingerprint(value: Any) -> str:
    return digest(json.dumps(value, sort_keys=True))[:12]


@cache
def _defaults() -> set[tuple[str, str]]:
    defaults, sections = set(), [load_config({}).model_dump(mode="json")]
    for section in sections:
        defaults |= {(key, _fingerprint(value)) for key, value in section.items()}
        sections += [value for value in section.values() if isinstance(value, dict)]
    return defaults
