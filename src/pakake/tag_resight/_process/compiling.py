"""Numba's compiler, with a cache whose failure costs only time."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _ForgivingCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a file that a kill or a full disk cut short fails in many ways
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `njit(cache=True)`, which fails on a damaged cache, and where no folder can be written."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher = njit(**options)(function)
        with suppress(RuntimeError):  # nowhere to keep it
            dispatcher._cache = _ForgivingCache(function)  # noqa: SLF001 (Numba has no other way)
        return dispatcher

    return decorate


def load_cached(dispatcher: Any) -> None:
    """Load each version of a `compiled` function that its cache holds, before any call."""
    cache = dispatcher._cache  # noqa: SLF001
    for signature, *_ in cache._cache_file._load_index():  # noqa: SLF001
        dispatcher.compile(signature)
