"""Progress on the console, and objects as a terminal or a notebook shows them."""

import html
import logging
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

SIMULATED = "SIMULATED DATA: nothing here is a finding about real animals."


@contextmanager
def showing_progress(name: str, wanted: bool) -> Iterator[None]:
    """Warnings show in any case. A caller who has set up logging gets the records there."""
    log = logging.getLogger("pakake")
    if log.hasHandlers():
        yield
        return
    console, level = logging.StreamHandler(), log.level
    console.setFormatter(logging.Formatter(f"[{name.replace('%', '%%')}] %(message)s"))
    log.addHandler(console)
    log.setLevel(logging.INFO if wanted else logging.WARNING)
    try:
        yield
    finally:
        log.removeHandler(console)
        log.setLevel(level)


class Shown:
    """Prints as some lines and a table."""

    def _lines(self) -> list[str]:
        raise NotImplementedError

    def _table(self) -> pd.DataFrame:
        raise NotImplementedError

    def __repr__(self) -> str:
        table = self._table()
        text = table.to_string(index=False, float_format="{:.3f}".format)
        return "\n".join(self._lines() if table.empty else [*self._lines(), text])

    def _repr_html_(self) -> str:
        (title, *rest), table = map(html.escape, self._lines()), self._table()
        grid = table.to_html(index=False, float_format="{:.3f}".format, border=0)
        lines = "<br>".join([f"<strong>{title}</strong>", *rest])
        body = f"<p>{lines}</p>{'' if table.empty else grid}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
