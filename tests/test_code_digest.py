"""The hash of a job's code changes with every file that the job imports, however it does so."""

import pytest

from pakake import digests

JOB, RATES, OTHER = "pakake/jobs/job.py", "pakake/rates.py", "pakake/other.py"


@pytest.fixture
def package(tmp_path, monkeypatch):
    """Writes files of a stand-in for pakake, and gives the hash of one of them."""
    root = tmp_path / "pakake"
    monkeypatch.setattr(digests, "PACKAGE", root)

    def hashed(files, entry=JOB):
        for name, text in files.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            for folder in (root, root / "jobs"):
                folder.mkdir(exist_ok=True)
                (folder / "__init__.py").touch()
        digests._imports.cache_clear()
        return digests.code_digest.__wrapped__(tmp_path / entry)

    yield hashed
    digests._imports.cache_clear()


@pytest.mark.parametrize(
    "statement",
    [
        "import pakake.rates",
        "import numpy, pakake.rates as rates",
        "from pakake import rates",
        "from pakake import (\n    rates,\n)",
        "from pakake.rates import survival",
        "from .. import rates",
        "from ..rates import survival",
        "from . import helper",
        "from .helper import rates",
        "def later():\n    try:\n        pass\n    except OSError:\n        import pakake.rates",
    ],
)
def test_an_edit_to_an_imported_module_changes_the_hash(package, statement):
    files = {JOB: statement, "pakake/jobs/helper.py": "from .. import rates"}
    before = package(files | {RATES: "survival = 1", OTHER: ""})
    assert package({OTHER: "unused = 1"}) == before
    assert package({RATES: "survival = 2"}) != before


def test_a_script_counts_the_modules_beside_it(package):
    before = package({"script.py": "import adapter", "adapter.py": ""}, "script.py")
    assert package({"adapter.py": "changed = 1"}, "script.py") != before


@pytest.mark.parametrize(
    "statement",
    ["import pakake.gone", "from pakake.gone import x", "from .gone import x", "from ... import x"],
)
def test_an_import_that_cannot_be_resolved_is_an_error(package, statement):
    with pytest.raises(ImportError, match=r"job\.py, line 2"):
        package({JOB: f"import os\n{statement}"})
