"""Awkward text, files that cannot be written, and results that were cut short."""

import os
import subprocess
import sys

import docx
import pandas as pd
import pypdf
import pytest
from support.exports import capture_strings
from support.workflow import QUICK, Project

import pakake
from pakake import PakakeError, cli
from pakake.config._declarations.terms import MOST_TERMS, parse
from pakake.pipeline._record.damage import is_cut_short


@pytest.mark.reruns
def test_a_users_names_stay_text_in_every_file(tmp_path):
    table = capture_strings(1, 200)
    table["=mass"] = (table.index % 17) / 3
    table["@colony"] = ["North\x0bBeach\x01" if n % 2 else "+South\x1b" for n in table.index]
    table.to_csv(tmp_path / "histories.csv", index=False)
    models = {"mine": {"age": "constant", "effects": {"survival": "`=mass` + `@colony`"}}}
    main = {"models": ["mine"], "assumption_models": [], "title": "A\x07 study"}
    settings = {"data": {"histories": "histories.csv"}, "models": models, "reports": {"main": main}}
    project = Project(tmp_path, QUICK | settings)
    project.run()
    pages = pypdf.PdfReader(project.results / "report.pdf").pages
    assert "North Beach" in " ".join(" ".join(page.extract_text() for page in pages).split())
    assert docx.Document(project.results / "report.docx").tables
    files = [*project.results.glob("figures/*.csv"), *project.results.glob("summaries/*/*.csv")]
    headings = {name for file in files for name in pd.read_csv(file)}
    assert "'=mass" in headings and not any(name.startswith(("=", "@")) for name in headings)
    summary = pakake.open_fit(project.results / "fits/strict/mine.nc").summary
    assert not any(name.startswith("'") for name in summary)


def test_a_formula_with_too_many_terms_is_refused_before_it_is_expanded():
    def crossed(count):
        return parse(" * ".join(f"x{n}" for n in range(count)), "models.mine")

    assert len(crossed(8)) == MOST_TERMS
    with pytest.raises(PakakeError, match=f"models.mine.*limit of {MOST_TERMS} terms"):
        crossed(22)
    with pytest.raises(PakakeError, match="limit"):
        parse(":".join(f"(a{n} + b{n})" for n in range(22)), "models.mine")


def test_a_read_only_folder_is_named(tmp_path, monkeypatch):
    """The tests may run as root, whom no folder refuses."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with pytest.raises(SystemExit, match=f"{tmp_path} is read-only"):
        cli.snakemake_command([])


@pytest.mark.reruns
@pytest.mark.parametrize("kilobytes", [30, 150])
def test_a_file_that_is_over_the_systems_limit_is_named(built, kilobytes):
    built.pakake("forget", "*")
    command = f'ulimit -f {kilobytes}; exec "$0" -m pakake run'
    done = subprocess.run(
        ["bash", "-c", command, sys.executable], cwd=built.folder, capture_output=True, text=True
    )
    assert done.returncode and "could not write results/" in done.stderr, done.stderr
    assert "ulimit -f" in done.stderr and "fault in pakake" not in done.stderr
    built.run()


@pytest.mark.reruns
def test_results_that_were_cut_short_are_made_again(built):
    names = ["cleaning/study.json", "summaries/strict/constant.csv", "report.pdf", "report.html"]
    names += ["figures/figure_01.svg", "work/figures/main/index.json", "histories/strict.parquet"]
    before = {name: (built.results / name).read_bytes() for name in names}
    for name, content in before.items():
        (built.results / name).write_bytes(content[: len(content) // 2].rstrip())
    assert built.run() == [] and built.console.count("is damaged") == len(names)
    for name in names:
        assert not is_cut_short(built.results / name)
        (kept,) = (built.results / "out_of_date").glob(name.replace(".", ".*."))
        assert before[name].startswith(kept.read_bytes())


def test_a_whole_or_an_edited_result_is_not_taken_for_one_that_was_cut_short(built_once, tmp_path):
    files = [file for file in built_once.results.rglob("*.*") if file.is_file()]
    kinds = {file.suffix: file for file in files if "logs" not in file.parts}
    for suffix in (".json", ".csv", ".svg", ".html", ".pdf", ".docx", ".parquet"):
        content, copy = kinds[suffix].read_bytes(), tmp_path / f"copy{suffix}"
        for text, expected in ((content, False), (b"my notes", False), (content[:-150][:-1], True)):
            copy.write_bytes(text.rstrip(b"\n") if expected else text)
            assert is_cut_short(copy) == expected, suffix
