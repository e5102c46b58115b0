"""The sentences in reports/words: that each is used, and that a user can reword any of them."""

import ast
import re
import shutil

import jinja2.meta
import pandas as pd
import pytest
from support.reports import page, rerender, words

from pakake._words.macros import say, storable, using_templates
from pakake.config import load_config
from pakake.errors import PakakeError
from pakake.jsonfiles import read_json
from pakake.pipeline._record.files import Job
from pakake.pipeline._staleness import templates
from pakake.pipeline._staleness.recipes import Recipes
from pakake.report.main._drawing import drawings
from pakake.report.results import Results
from pakake.report.wording import FILTERS
from pakake.resources import PACKAGE, ROOT

FILES = sorted((ROOT / "reports/words").glob("*.txt"))
JINJA = jinja2.Environment()
JINJA.filters |= FILTERS
TREES = {file.stem: JINJA.parse(file.read_text("utf-8")) for file in FILES}
ARGUMENTS = {
    f"{file}.{macro.name}": [argument.name for argument in macro.args]
    for file, tree in TREES.items()
    for macro in tree.find_all(jinja2.nodes.Macro)
}


def reword(folder, file, text):
    (folder / "words").mkdir(parents=True, exist_ok=True)
    (folder / "words" / file).write_text(text, encoding="utf-8")
    return str(folder)


def test_every_macro_that_is_named_exists_and_every_one_is_used():
    texts = (file.read_text("utf-8") for file in [*PACKAGE.rglob("*.py"), *FILES])
    assert {name for text in texts for name in re.findall(r"\bsay\.(\w+\.\w+)", text)} == {
        *ARGUMENTS
    }


def test_python_gives_each_macro_all_of_its_arguments():
    for file in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(call, ast.Call) and (name := ast.unparse(call.func)).startswith("say."):
                expected = ARGUMENTS[name.removeprefix("say.")]
                if not any(isinstance(one, ast.Starred) for one in call.args):
                    assert len(call.args) <= len(expected), name
                    assert {one.arg for one in call.keywords} == {*expected[len(call.args) :]}, name


@pytest.mark.parametrize("file", TREES)
def test_a_macro_needs_nothing_but_its_arguments_so_that_it_can_be_copied_alone(file):
    for macro in TREES[file].find_all(jinja2.nodes.Macro):
        alone = jinja2.nodes.Template([macro]).set_environment(JINJA)
        assert jinja2.meta.find_undeclared_variables(alone) <= {"say", "separator", "nbsp"}


def test_a_passage_is_plain_text_on_one_line_with_its_no_break_spaces():
    assert (
        say.common.few_animals_legend("‡", 50)
        == "‡\N{NO-BREAK SPACE}From fewer than 50 different animals."
    )
    said = say.answers.no_effort_limit([2003]), say.check_data.rows_table("<b>{{ 1 }}")
    assert (
        "\n" not in said[0]
        and said[1] == "An example: the rows that were kept for animal <b>{{ 1 }}."
    )
    assert not hasattr(said[1], "__html__")


def test_her_file_needs_only_the_macros_and_the_arguments_that_she_uses(tmp_path):
    folder = reword(
        tmp_path, "rates.txt", "{% macro basis(resightings) %}{{ resightings }}!{% endmacro %}"
    )
    reword(tmp_path, "figures.txt", "\N{BOM}{% macro bands() %}Ngā\r\nrārangi.{% endmacro %}")
    shipped = say.rates.growth_limit()
    with using_templates(folder):
        assert (say.rates.basis(10, 20), say.rates.growth_limit()) == ("20!", shipped)
        assert say.lifetime.sightings_figure().endswith("of sighting. Ngā rārangi.")
    assert say.rates.basis(10, 20).startswith("The estimates rest on 10 marked animals")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{% macro basis() %}\n{% if %}{% endmacro %}", "line 2: Expected an expression"),
        ("{% macro basis() %}\n\n{{ seals }}{% endmacro %}", "line 3: 'seals' is undefined"),
        ("{% macro basis() %}\n{{ 1 | plurel }}{% endmacro %}", "line 2: No filter named"),
        ("{% macro basis() %}\n{{ say.rates.odd() }}{% endmacro %}", "line 2: .* no macro 'odd'"),
        ("\n{% macro bases() %}{% endmacro %}", "line 2: .*'bases'.* Did you mean 'basis'"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, text, message):
    folder = reword(tmp_path, "rates.txt", text)
    with pytest.raises(PakakeError, match=f"rates.txt, {message}"), using_templates(folder):
        say.rates.basis(10, 20)


def test_a_file_of_words_that_replaces_none_is_warned_of(tmp_path):
    config = load_config({"templates": reword(tmp_path, "rate.txt", "")})
    for name in ("rates.txt", "notes.txt"):
        (tmp_path / name).touch()
    warnings = templates.unused_overrides(config)
    assert len(warnings) == 2 and all("Did you mean 'words/rates.txt'?" in w for w in warnings)


def test_editing_words_changes_the_recipe_of_the_report_and_not_of_its_figures(
    tmp_path, monkeypatch
):
    def recipes(folder):
        made = Recipes(load_config({"templates": folder}), example=True)
        return made.of(Job.of("draw", {"report": "main"})), made.of(Job.of("render_main", {}))

    shipped = shutil.copytree(ROOT / "reports", tmp_path / "shipped")
    monkeypatch.setattr(templates, "_SHIPPED", shipped)
    mine = reword(tmp_path / "mine", "rates.txt", "")
    for folder in (shipped, tmp_path / "mine"):
        draw, render = recipes(mine)
        reword(folder, "figures.txt", "{% macro bands() %}Shading.{% endmacro %}")
        assert recipes(mine)[0] == draw and recipes(mine)[1] != render
    assert recipes(None)[0] == draw


def test_nothing_that_the_draw_job_stores_depends_on_the_words(built, monkeypatch, tmp_path):
    def stored():
        numbered, summary, names = drawings(Results(load_config(built.settings)))
        return names, [
            vars(one) | {"caption": storable(one.alt), "values": one.values.to_csv()}
            for one in [*numbered, summary]
        ]

    monkeypatch.chdir(built.folder)
    for file, tree in TREES.items():
        macros = (macro.name for macro in tree.find_all(jinja2.nodes.Macro))
        text = "".join(f"{{% macro {name}() %}}Other words.{{% endmacro %}}" for name in macros)
        folder = reword(tmp_path / "mine", f"{file}.txt", text)
    with using_templates(folder):
        reworded = stored()
    assert reworded == stored()


def test_her_words_reach_every_output_with_no_drawing(built, monkeypatch):
    def drawn():
        folder = built.folder / results.layout.drawings("main")
        return {file.name: file.read_bytes() for file in folder.iterdir()}

    monkeypatch.chdir(built.folder)
    mine = built.folder / "mine"
    reword(
        mine, "main_figures.txt", "{% macro trace(source) %}Chains <ok>. {{ source }}{% endmacro %}"
    )
    reword(mine, "tag_resight.txt", "{% macro source(model) %}By our {{ model }}.{% endmacro %}")
    reword(mine, "assumptions.txt", "{% macro pups_may_be_missed() %}Pups hide.{% endmacro %}")
    results = Results(load_config(built.settings | {"templates": "mine"}))
    before = drawn()
    rerender(results)
    caption = "Chains <ok>. By our age-independent model."
    assert f"Figure 1. {caption}" in words(results) and "<ok>" not in page(results)
    assert 'alt="Chains &lt;ok&gt;. Trace plot of' in page(results)
    assert pd.read_csv(built.results / "figures/index.csv")["caption"][0] == caption
    assert "Pups hide." in words(results)
    assert "Pups hide." in read_json(results.layout.answers("main"))["cautions"]
    assert drawn() == before
