"""Every name, setting, command and link in the manual exists. test_python.py runs its Python."""

import re
import runpy
import shlex

import pytest
import yaml

import pakake
from pakake import cli
from pakake.config import load_config
from pakake.config.load import merge
from pakake.resources import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def code_in(page):
    """Inline, and each line of a block of shell commands."""
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"(?s)```sh\n(.*?)```", text)
    inline = re.findall(r"`([^`\n]+)`", re.sub(r"(?s)```.*?```", "", text))
    return inline + [line.strip() for block in blocks for line in block.splitlines()]


@pytest.mark.filterwarnings("ignore::pakake.ConvergenceWarning")
def test_every_python_name_works(built_once):
    study = pakake.read(built_once.folder / "study.yaml", progress=False)
    fit = pakake.open_fit(built_once.results / "fits/strict/constant.nc")
    checked = 0
    for line in (ROOT / "docs/reference/python.md").read_text().splitlines():
        names = re.findall(r"`(Study|Fit)?\.(\w+)", line.partition(" | ")[0])
        for _, name in names:
            getattr({"Study": study, "Fit": fit}[names[0][0]], name)
            checked += 1
    assert checked > 15


@pytest.mark.parametrize(
    "path", [*PAGES, *sorted((ROOT / "docs/examples").glob("*"))], ids=lambda p: p.name
)
def test_every_configuration_loads(path):
    text = path.read_text(encoding="utf-8")
    for block in [text] if path.suffix == ".yaml" else re.findall(r"(?s)```yaml\n(.*?)```", text):
        settings = yaml.safe_load(block)
        assert load_config(merge({"models": {}}, settings))


@each_page
def test_every_setting_exists(page):
    settings = load_config().model_dump()
    settings |= {"effects": settings["models"]["classes"]["effects"]}
    for code in code_in(page):
        section, *keys = re.match(r"[\w.]*", code)[0].split(".")
        if (
            keys
            and isinstance(settings.get(section), dict)
            and keys[-1] not in ("yaml", "csv", "html", "py")
        ):
            found = settings[section]
            for key in keys:
                assert not found or key in found or key.isupper(), code
                found = found.get(key) if isinstance(found, dict) else None


@each_page
def test_every_command_and_make_target_exists(page):
    makefile = (ROOT / "Makefile").read_text()
    for code in code_in(page):
        if re.match(r"pakake (?!run)\w+ \S", code):
            assert cli._parser().parse_args(shlex.split(code, comments=True)[1:])
        elif target := re.match(r"make ([\w-]+)", code):
            assert f"\n{target[1]}:" in makefile, code


@each_page
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else []
        slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        assert not anchor or anchor in slugs, f"{file}#{anchor}"


def test_the_page_of_settings_is_what_their_declarations_say():
    written = runpy.run_path(str(ROOT / ".ci" / "settings_reference.py"))["page"]()
    assert (ROOT / "docs/reference/settings.md").read_text("utf-8") == written


def test_every_page_can_be_reached_from_the_readme():
    linked = set(re.findall(r"\]\((docs/[^)#]*\.md)", (ROOT / "README.md").read_text("utf-8")))
    assert linked == {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}
