"""What produced a result."""

import platform
from typing import Any

from pakake import __version__
from pakake.digests import files_digest, package_version
from pakake.resources import PACKAGE, ROOT

_PACKAGES = (
    *("snakemake", "stanli", "cmdstanpy", "numpy", "scipy", "pandas", "pyarrow", "xarray"),
    *("arviz", "arviz-stats", "matplotlib", "jinja2", "typst", "numba", "formulaic"),
    *("h5netcdf", "h5py", "markdown-it-py", "pandera", "pydantic", "python-calamine", "pyyaml"),
    *("rdata", "xlrd", "python-docx", "lxml", "portalocker", "psutil", "pygments"),
    *(f"snakemake-executor-plugin-{name}" for name in ("cluster-generic", "slurm")),
)


def software() -> dict[str, Any]:
    """The code's hash covers the library and the Stan programs, edits included."""
    sources = [*PACKAGE.rglob("*.py"), *(ROOT / "stan").rglob("*.stan")]
    return {
        "pakake": __version__,
        "code_sha256": files_digest(p for p in sources if "workflow" not in p.parts[-3:]),
        "python": platform.python_version(),
        "packages": {name: package_version(name) for name in _PACKAGES},
    }
