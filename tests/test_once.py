import os
import subprocess
import sys

import pytest

from pakake import _once
from pakake._once import FOLDER_VARIABLE, once_a_run
from pakake.cleaning._study import prepared
from pakake.config.load import load_config
from pakake.errors import PakakeError


@pytest.fixture
def run_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "run").mkdir()
    monkeypatch.setenv(FOLDER_VARIABLE, str(folder))
    return folder


def test_a_result_is_shared_until_its_last_use(run_folder):
    assert [once_a_run(key, lambda n=n: n) for n, key in enumerate("aab")] == [0, 0, 2]
    assert once_a_run("a", lambda: 3, last_use=True) == 0
    assert once_a_run("a", lambda: 4, last_use=True) == 4
    assert len(list(run_folder.iterdir())) == 1


@pytest.mark.parametrize("folder", ["unset", "missing", "another user's"])
def test_nothing_is_shared_without_the_runs_own_folder(run_folder, monkeypatch, folder):
    if folder == "unset":
        monkeypatch.delenv(FOLDER_VARIABLE)
    elif folder == "missing":
        run_folder.rmdir()
    else:
        monkeypatch.setattr(_once.os, "getuid", lambda: -1, raising=False)
    assert [once_a_run("a", lambda n=n: n) for n in range(2)] == [0, 1]


def test_the_folder_ends_with_the_run(tmp_path):
    code = "from pakake._once import *; begin_run(); "
    code += "once_a_run('a', int); print(once_a_run('a', str))"
    places = dict.fromkeys(["TMPDIR", "TEMP"], str(tmp_path))
    said = subprocess.check_output([sys.executable, "-c", code], env=os.environ | places, text=True)
    assert said.strip() == "0"
    assert not list(tmp_path.iterdir())


def test_data_that_planning_has_cleaned_are_not_cleaned_again(run_folder, tmp_path, monkeypatch):
    (file := tmp_path / "histories.csv").write_text("ch\n110\n101\n011\n")
    settings = load_config({"data": {"histories": {"file": str(file)}}}).cleaning()
    calls, clean = [], prepared.clean
    monkeypatch.setattr(prepared, "clean", lambda *given: calls.append(1) or clean(*given))
    planned = prepared.prepare(settings, last_use=False)
    assert prepared.prepare(settings, expected=planned.inputs).account == planned.account
    assert len(calls) == 1

    prepared.prepare(settings, last_use=False)
    file.write_text("ch\n110\n101\n011\n111\n")
    with pytest.raises(PakakeError, match="changed while pakake was running"):
        prepared.prepare(settings, expected=planned.inputs)
    assert prepared.prepare(settings).cleaned.study.animals == 4
