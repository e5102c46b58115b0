"""Stan data key the store, so they must not depend on the process that builds them."""

import os
import subprocess
import sys
from pathlib import Path

from support.reports import clean_for, own_example

from pakake.digests import digest
from pakake.fitting.family import analysis_for
from pakake.pipeline.jobs import fit_job
from pakake.steps.histories import write_histories


def print_digests(folder):
    settings = own_example(folder, 0.1)
    for report in ("main", "tag_loss", "integrated", "pupping", "lifetime"):
        results = clean_for(folder, settings, report)
        config, layout = results.config, results.layout
        Path(layout.histories("x")).parent.mkdir(exist_ok=True)
        for name, statuses in config.breeder_definitions.items():
            write_histories(layout.cleaning("records.parquet"), statuses, layout.histories(name))
        for fit in results.plan.fits[:4]:
            given = analysis_for(fit_job(config, layout, fit)).stan_input()
            print(fit.name, digest(given.to_json()))


def test_stan_data_do_not_depend_on_pythons_hash_seed(tmp_path):
    printed = {
        subprocess.run(
            [sys.executable, __file__, tmp_path / seed],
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
    print_digests(Path(sys.argv[1]))
