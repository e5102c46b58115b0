"""How much memory a job has used."""

import re
import sys
from contextlib import suppress
from pathlib import Path


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    with suppress(OSError, IndexError):  # on Linux, `resource` would count the parent's peak too
        status = Path("/proc/self/status").read_text(encoding="ascii", errors="replace")
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 2**10
    try:
        import resource
    except ImportError:  # Windows, where psutil knows the peak
        import psutil

        memory = psutil.Process().memory_info()
        return getattr(memory, "peak_wset", memory.rss) / 2**20
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
