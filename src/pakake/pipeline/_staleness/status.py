"""`pakake status`: what is out of date, and which fits a run would sample. It writes nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pakake._analyses import to_screen
from pakake._declaring import MAIN_REPORT, Screen
from pakake._layout import Layout
from pakake.errors import PakakeError, suggestion
from pakake.pipeline._record.adoption import open_record
from pakake.pipeline._record.files import ASIDE
from pakake.pipeline._staleness.currency import Currency
from pakake.pipeline._staleness.forecast import Forecast
from pakake.pipeline._staleness.run import refuse_example_over_study
from pakake.pipeline._staleness.sources import Sources
from pakake.pipeline._staleness.templates import unused_overrides


def status(sources: Sources, reports: Sequence[str] = ()) -> Iterator[str]:
    """Lines about the named reports; by default the main one, and any other that was ever made."""
    last = Sources.of_last_run(Path(sources.recipes().config.results))
    sources = replace(sources, conda=bool(last and last.conda))
    recipes = sources.recipes()
    refuse_example_over_study(recipes)
    config, results = recipes.config, Path(recipes.config.results)
    currency, known = Currency(open_record(results), recipes), [name for name, _ in config.reports]
    if unknown := set(reports) - {*known, "all_reports"}:
        name = unknown.pop()
        raise PakakeError(f"No report is named '{name}'. {suggestion(name, known)}")
    top = Layout("")
    made = [name for name in known if top.report(name, "html") in currency.record.written]
    chosen = known if "all_reports" in reports else dict.fromkeys(reports or [MAIN_REPORT, *made])

    files = ", ".join(file.name for file in sources.files) or "the defaults"
    example = " (the simulated example)" if recipes.example else ""
    yield f"Results in {results}, against {files}{example}."
    if sources.conda:
        yield "This is for a run with `--sdm conda`, as the last one was."
    yield from unused_overrides(config)
    forecast = Forecast(sources)
    for name in chosen:
        paths = [*top.documents(name), top.answers(name)]
        if name == MAIN_REPORT:
            paths += [top.assumptions, *top.main_tables.values()]
        reason = next(filter(None, map(currency.why_made_again, paths)), "")
        state = f"out of date, because {reason}" if name in made else "not made"
        if not reason:
            yield f"{name} report: current"
        else:
            yield f"{name} report: {state}"
            yield from _fits(name, Layout.of_report(config, name), currency, forecast)
    with_main = ["changes.html", top.fit_tests] if MAIN_REPORT in made else []
    for page in ("check_data.html", "changes.html", top.fit_tests, "index.html"):
        if page not in currency.record.written:
            if page in with_main:
                yield f"{page}: not made"
        elif reason := currency.why_stale_file(page):
            yield f"{page}: out of date, because {reason}"
    if any((results / ASIDE).glob("*")):
        yield f"Earlier results are in {results / ASIDE}."


def _fits(report: str, layout: Layout, currency: Currency, forecast: Forecast) -> Iterator[str]:
    screens, file = to_screen(currency.recipes.config, report), layout.link(layout.screen)
    screen = None
    if screens and not currency.why_stale_file(file):
        screen = Screen.read(layout.screen)
    planned = forecast.plan(report, screen)
    if planned.skipped:
        yield f"  it cannot be made: {planned.skipped}"
        return
    groups: dict[str, list[str]] = {"to sample": [], "from stored draws": [], "current": []}
    for fit in planned.fits:
        if not currency.why_stale_file(layout.link(layout.fit(fit))):
            groups["current"].append(fit.name)
        else:
            enough = forecast.stored(layout, fit)[1]
            groups["from stored draws" if enough else "to sample"].append(fit.name)
    for label, names in groups.items():
        if names or label == "to sample":
            yield f"  {label}: {', '.join(names) or 'nothing'}"
    if screens and not screen:
        yield "  the screen of assumptions has yet to run, and may add up to two fits"
