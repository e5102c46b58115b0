"""Find the histories that are alike, so that their work is done once."""

import numpy as np


def distinct_rows(*arrays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One row for each distinct content, and which of those each row is.

    They come in order of the first column, which must not be negative, and then of content alone.
    So ids and row order cannot change a fit.
    """
    content = np.ascontiguousarray(np.column_stack(arrays).astype(">i4"))
    keys = content.view(f"V{content[0].nbytes}").ravel()
    _, rows, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows, which
