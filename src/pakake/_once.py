"""Share a result among the processes of one run, so that only the first of them works it out.

It lies in a private temporary folder that ends with the run. A process that cannot reach that
folder, as on a cluster or outside a run, works the result out for itself.
"""

import atexit
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")
FOLDER_VARIABLE = "PAKAKE_RUN_FOLDER"


def begin_run() -> None:
    """Make the folder, for this process and all that it starts."""
    os.environ.pop(FOLDER_VARIABLE, None)
    with suppress(OSError):
        os.environ[FOLDER_VARIABLE] = folder = tempfile.mkdtemp(prefix="pakake-run-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)


def once_a_run(key: str, work_out: Callable[[], _Result], last_use: bool = False) -> _Result:
    """The result that this run has for the key, or else a new one. `last_use` frees its space."""
    folder = _own_folder()
    if folder is None:
        return work_out()
    # Another Python, such as conda's, may have other versions of the libraries.
    file = folder / hashlib.sha256(f"{sys.prefix}\n{key}".encode()).hexdigest()
    with suppress(FileNotFoundError):
        content = file.read_bytes()
        if last_use:
            file.unlink()
        return pickle.loads(content)
    result, draft = work_out(), file.with_suffix(f".{os.getpid()}")
    if not last_use:
        with suppress(OSError):  # a full disk costs only time
            draft.write_bytes(pickle.dumps(result))
            draft.replace(file)
    return result


def _own_folder() -> Path | None:
    """On another machine, someone else could have made a folder of that name."""
    with suppress(KeyError, OSError):
        folder = Path(os.environ[FOLDER_VARIABLE])
        if not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid():
            return folder
    return None
