"""Each release's Python names, template blocks and configuration keys all still work."""

import shutil

import griffe
import jinja2
import pytest
import yaml
from support.release import RELEASES, release

from pakake.config import load_config
from pakake.resources import PACKAGE, ROOT

# Module-level names that were made public on purpose since the release.
# Those of `pakake` itself are imported there, and are listed in its __all__.
ADDED = {
    "pakake.report.design",
    "pakake.report.design.findings",
    "pakake.report.design.findings.findings",
    "pakake.report.outlook",
    "pakake.report.outlook.findings",
    "pakake.report.outlook.findings.findings",
}


def load(folder):
    return griffe.load(
        "pakake", search_paths=[folder], resolve_aliases=True, allow_inspection=False
    )


def public(module):
    """Every name that is defined without a leading underscore, in a module without one."""
    for name, member in module.members.items():
        if not (name.startswith("_") or member.is_alias):
            yield member
            yield from public(member) if member.is_module else ()


def breaks(old, new):
    """A constant's value may change: a longer table, say, or a corrected number."""
    found = [
        breakage.explain(griffe.ExplanationStyle.ONE_LINE)
        for breakage in griffe.find_breaking_changes(old, new)
        if breakage.kind != griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    ]
    for before in (member for member in public(old) if member.is_class):
        # Griffe does not see that a pydantic field is an argument.
        after = new[before.path.removeprefix("pakake.")] if not found else before
        found += [
            f"{field.path} is new, and has no default"
            for name, field in after.attributes.items()
            if name not in before.all_members
            and field.value is None
            and field.labels == {"instance-attribute"}
        ]
    return found


@pytest.fixture(scope="module")
def released():
    return load(release() / "src")


@pytest.mark.parametrize("commit", RELEASES)
def test_no_released_name_is_broken(commit):
    assert breaks(load(release(commit) / "src"), load(PACKAGE.parent)) == []


def test_no_name_is_added_by_accident(released):
    current = load(PACKAGE.parent)
    assert {m.path for m in public(current)} - {m.path for m in public(released)} == ADDED


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("digests.py", "def derived_seed(", "def seed_for("),
        ("tables.py", "simulated: bool = False", "simulated: bool"),
        ("config/models.py", "class Checks(Section):", "class Checks(Section):\n    more: int"),
    ],
)
def test_a_break_is_caught(released, tmp_path, file, old, new):
    shutil.copytree(release() / "src", tmp_path / "src")
    path = tmp_path / "src" / "pakake" / file
    path.write_text(path.read_text().replace(old, new))
    assert len(breaks(released, load(tmp_path / "src"))) == 1


@pytest.mark.parametrize("commit", RELEASES)
def test_every_released_template_keeps_its_blocks_and_macros(commit):
    def names(path):
        """A macro within a block is out of every other template's reach."""
        tree = jinja2.Environment(extensions=["jinja2.ext.do"]).parse(path.read_text("utf-8"))
        macros = {node.name for node in tree.body if isinstance(node, jinja2.nodes.Macro)}
        return macros | {f"block {node.name}" for node in tree.find_all(jinja2.nodes.Block)}

    folder = release(commit) / "reports"
    for old in [*folder.rglob("*.html"), *folder.glob("words/*.txt")]:
        assert names(old) <= names(ROOT / old.relative_to(release(commit))), old.name


@pytest.mark.parametrize("commit", RELEASES)
def test_every_released_configuration_is_accepted(commit):
    for path in [
        *release(commit).glob("config/*.yaml"),
        *release(commit).glob("docs/examples/*.yaml"),
    ]:
        settings = yaml.safe_load(path.read_text())
        settings.setdefault("data", {})
        if path.name == "defaults.yaml":
            settings["data"]["histories"] = "histories.csv"
        assert load_config(settings).results == "results"
