"""The workflow's steps in this process, which is much quicker than a run of Snakemake."""

from pathlib import Path
from typing import Any

from pakake._analyses import to_screen
from pakake._declaring import Fit
from pakake._layout import Layout
from pakake.config import load_config
from pakake.jsonfiles import read_json, write_json
from pakake.pipeline.jobs import FitJob, fit_job
from pakake.report.main.findings import findings
from pakake.report.results import Results
from pakake.steps import _maximising, _testing, accept, clean, comments, engine, fit, histories


def clean_for(folder: Path, settings: dict[str, Any], report: str) -> Results:
    config = load_config(settings | {"results": str(folder / "results")}, [folder])
    layout = Layout.of_report(config, report)
    clean.clean_export(config.cleaning(report), layout)
    accept.accept_study(layout)
    return Results(config, report)


def fit_all(folder: Path, settings: dict[str, Any], report: str = "main") -> Results:
    """All that a report is drawn from. Draws that the folder has stored are used again."""
    results = clean_for(folder, settings, report)
    config, layout = results.config, results.layout
    results.require_supported()
    if report == "pupping":
        sightings, coding = layout.cleaning("sightings.parquet"), config.reports.pupping.coding
        comments.list_comments(sightings, coding, layout.table(report, "comments"))
    for name, statuses in config.breeder_definitions.items():
        records = layout.cleaning("records.parquet")
        histories.write_histories(records, list(statuses), layout.histories(name))
    if base := to_screen(config, report):
        _testing.screen_assumptions(fit_job(config, layout, base))
        results = Results(config, report)
    for planned in results.plan.fits:
        fit.check_fit(summarised(results, planned), config.checks)
    for planned in results.plan.maximised:
        _maximising.maximise_fit(fit_job(config, layout, planned))
    return results


def summarised(results: Results, planned: Fit) -> FitJob:
    layout = results.layout
    job = fit_job(results.config, layout, planned)
    engine.prepare_engine(job.family, "stanli", layout, layout.top("engine.json"))
    fit.build_model_data(job)
    fit.fit_model(job, layout.top("engine.json"), "{}", threads=1)
    fit.summarise_fit(job)
    return job


def write_answers(results: Results) -> dict[str, Any]:
    """The main report's answers.json, without its figures and text."""
    path = results.layout.answers(results.name)
    write_json(findings(results)["conclusion"].as_json(), path)
    return read_json(path)
