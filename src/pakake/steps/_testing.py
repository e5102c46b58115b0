"""The tests of assumptions that need no sampling: the screen, and the classical tests of fit."""

from pathlib import Path

from pakake._analyses import run_screen
from pakake._classical import fit_tests_of, m_array_of
from pakake._layout import Layout
from pakake.jsonfiles import write_json
from pakake.pipeline._running import cores
from pakake.pipeline.jobs import FitJob
from pakake.tables import data_label, write_csv


def screen_assumptions(job: FitJob, threads: int = 1) -> None:
    """Run the screen of assumptions on the job's model, and write screen.json."""
    label = {"data": data_label(job.tables.study.simulated)}
    screen = run_screen(job, lambda: cores.spare(threads))
    write_json(screen.model_dump() | label, job.layout.screen)


def write_fit_tests(layout: Layout, first_adult_age: int) -> None:
    """Run the classical tests of fit on the adults, and write fit_tests.csv and m_array.csv."""
    tables = layout.tables
    simulated = tables.study.simulated
    write_csv(fit_tests_of(layout, tables, first_adult_age), Path(layout.fit_tests), simulated)
    write_csv(m_array_of(layout, tables), Path(layout.m_array), simulated)
