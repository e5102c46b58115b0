"""From a sea lion tag-resight export to a Bayesian demography report.

study = pakake.read("study.yaml")
study.fit("classes_zi", "strict").summary
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["ConvergenceWarning", "Fit", "PakakeError", "Study", "open_fit", "read"]

# Each is imported on first use, since every job and every command imports this package.
_HOMES = {
    "ConvergenceWarning": "._interface.fit",
    "Fit": "._interface.fit",
    "PakakeError": ".errors",
    "Study": "._interface.study",
    "open_fit": "._interface.fit",
    "read": "._interface.study",
}

if TYPE_CHECKING:
    from ._interface.fit import ConvergenceWarning, Fit, open_fit
    from ._interface.study import Study, read
    from .errors import PakakeError


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pakake' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
