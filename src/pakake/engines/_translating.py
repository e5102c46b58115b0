"""Stan's intermediate form, which is most of the work of building a model, whatever its data."""

from functools import cache

import stanli

from pakake._remembering import remembered
from pakake.digests import package_version


@cache
def translated(code: str) -> str:
    """The Stan program in its intermediate form."""
    source = f"{package_version('stanli')}\n{code}".encode()
    return remembered(f"Stan program {code}", source, lambda: stanli.stan_to_mir(code))
