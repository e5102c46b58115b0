"""Work on long columns of text, where pandas's own way is slow."""

from collections.abc import Iterable

import pandas as pd


def among(texts: pd.Series, known: Iterable[str]) -> pd.Series:
    """As `isin`, which for a text column spends some 10 microseconds on each known text."""
    return texts.astype(object).isin(pd.Series(known, dtype=object))
