"""How much memory a job has used."""

import sys


def peak_megabytes() -> float:
    try:
        import resource
    except ImportError:  # Windows, where psutil knows the peak
        import psutil

        memory = psutil.Process().memory_info()
        return getattr(memory, "peak_wset", memory.rss) / 2**20
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
