"""What pakake must not assume of the machine: POSIX modules, or a cache that works."""

import os
import re
import subprocess
import sys
import tomllib

import pytest

from pakake.provenance import software
from pakake.resources import ROOT

# Libraries that use these only on POSIX may still import them, as they would not on Windows.
NO_POSIX = """
import builtins, os
def hiding(name, scope=None, *more, plain=builtins.__import__, **options):
    importer = str((scope or {}).get("__name__")).partition(".")[0]
    if name in ("fcntl", "resource", "pwd", "grp", "termios") and importer in IMPORTERS:
        raise ModuleNotFoundError(name)
    return plain(name, scope, *more, **options)
IMPORTERS = ("pakake", "adapter", "__main__", "snakemake", "None")  # the last is a Snakefile
builtins.__import__ = hiding
os.execv = os.killpg = None
"""
COMPILED = """
from pakake.tag_resight._process.compiling import compiled

@compiled()
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def python(*arguments, cwd, **variables):
    command = [sys.executable, *arguments]
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def test_init_python_and_run_need_no_posix_module(built, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(NO_POSIX)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(AssertionError, match="ModuleNotFoundError: fcntl"):
        python("-c", "import fcntl", cwd=tmp_path)
    python("-m", "pakake", "init", "new", "--from", *built.folder.glob("data/*.csv"), cwd=tmp_path)
    python("-c", "import pakake; pakake.read('study.yaml').histories()", cwd=built.folder)
    (built.results / "fit_tests.csv").unlink()
    built.pakake("run", "results/fit_tests.csv")
    assert "MB at the peak" in (built.results / "logs/fit_tests.log").read_text()


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_of_compiled_code_is_made_again(tmp_path, damaged):
    (tmp_path / "code_.py").write_text(COMPILED)
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    python("code_.py", cwd=tmp_path, **cache)
    (file,) = tmp_path.rglob(damaged)
    file.write_bytes(b"")
    assert [python("code_.py", cwd=tmp_path, **cache) for _ in range(2)] == ["42 0\n", "42 1\n"]


def test_the_checks_load_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
    }
    (tmp_path / "code_.py").write_text("import pakake.tag_resight._process.tally\n" + COMPILED)
    assert python("code_.py", cwd=tmp_path, **nowhere) == "42 0\n"


def test_provenance_names_every_package_that_pakake_needs():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    packages = software()["packages"]
    assert {re.match(r"[\w-]+", need)[0] for need in needs} <= set(packages)
    assert "not installed" not in packages.values()


@pytest.mark.slow
@pytest.mark.parametrize("platform", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_the_pinned_packages_have_wheels_there(tmp_path, platform, version):
    """Run by `make test-install`. connection-pool has no wheel anywhere, and needs no compiler."""
    python("-m", "pip", "install", "--quiet", "--target", "tools", "uv", cwd=tmp_path)
    python(
        *("-m", "uv", "pip", "install", "--dry-run", "--target", "packages"),
        *("--python-platform", platform, "--python-version", version),
        *("--only-binary", ":all:", "--no-binary", "connection-pool"),
        *("-r", ROOT / "envs/requirements.txt"),
        cwd=tmp_path,
        PYTHONPATH=str(tmp_path / "tools"),
    )
