"""Work that one job shares among the cores that it is given."""

import os
import subprocess
import sys
from concurrent.futures.process import BrokenProcessPool

import psutil
import pytest

from pakake._forking import map_in_forks
from pakake.errors import PakakeError
from pakake.pipeline._running import cores

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.mark.parametrize("processes", [1, 2])
def test_results_come_in_order_from_work_that_cannot_be_pickled(processes):
    results = map_in_forks(lambda item: (item(), os.getpid()), [lambda: 1, lambda: 2], processes)
    assert [value for value, _ in results] == [1, 2]
    assert {pid == os.getpid() for _, pid in results} == {processes == 1}


def test_an_error_in_a_fork_keeps_its_message():
    def refuse(_):
        raise PakakeError("mend row 3")

    with pytest.raises(PakakeError, match="mend row 3"):
        map_in_forks(refuse, [1, 2], 2)


def test_a_fork_that_dies_does_not_hang_the_job():
    with pytest.raises(BrokenProcessPool):
        map_in_forks(os._exit, [1, 1], 2)


def test_no_fork_outlives_a_job_that_is_killed():
    code = (
        "import os, time; from pakake._forking import map_in_forks\n"
        "map_in_forks(lambda _: (os.write(1, b'.'), time.sleep(600)), [1, 2], 2)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as job:
        assert job.stdout.read(2) == b".."
        forks = psutil.Process(job.pid).children()
        job.kill()
    alive = psutil.wait_procs(forks, timeout=5)[1]
    assert len(forks) == 2 and all(fork.status() == psutil.STATUS_ZOMBIE for fork in alive)


def test_the_screen_gets_the_cores_that_no_fit_is_left_to_use(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    cores.offer(4)
    for name in "ab":
        cores.expect(str(tmp_path / name))
    assert cores.spare(1) == 2
    (tmp_path / "a").touch()
    assert cores.spare(1) == 3
    cores.offer(None)  # on a cluster
    assert cores.spare(1) == 1 and cores.spare(6) == 6
