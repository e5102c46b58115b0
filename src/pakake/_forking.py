"""Share independent pieces of one job among forked processes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_inherited: list[Callable[[int], Any]] = []  # so that the work and its items need no pickling


def map_in_forks(
    work: Callable[[_Item], _Result], items: Sequence[_Item], processes: int
) -> list[_Result]:
    """The results in order. Where forking is absent or unsafe, this process does all the work."""
    processes = min(processes, len(items))
    if processes < 2 or multiprocessing.get_all_start_methods()[0] == "spawn":
        return list(map(work, items))
    _inherited.append(lambda place: work(items[place]))
    try:
        with ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _follow) as pool:
            return list(pool.map(_do, range(len(items))))
    finally:
        _inherited.pop()


def _follow() -> None:
    """End with the job, if that is killed; and end in silence at Ctrl-C."""

    def wait() -> None:
        if job := multiprocessing.parent_process():
            job.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()


def _do(place: int) -> Any:
    return _inherited[-1](place)
