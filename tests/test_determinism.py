"""Stan data key the store, so they must not depend on the process that builds them."""

import os
import subprocess
import sys

import pytest

import pakake
from pakake.digests import digest


def print_digests():
    study = pakake.read({"example": {"scale": 0.1, "last_season": 2004}})
    for report in ("main", "tag_loss", "integrated", "pupping", "lifetime"):
        for model, definition in study.planned(report)[:4]:
            given = study._analysis(model, definition).stan_input()
            print(f"{definition}/{model}", digest(given.to_json()))


@pytest.mark.reruns
def test_stan_data_do_not_depend_on_pythons_hash_seed():
    printed = {
        subprocess.run(
            [sys.executable, __file__],
            env=os.environ | {"PYTHONHASHSEED": seed},
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        for seed in ("1", "9", "12")  # these order a set of hidden states differently
    }
    assert len(printed) == 1
    assert "lifetime/free" in printed.pop()


if __name__ == "__main__":
    print_digests()
