"""Stan's intermediate form, which is most of the work of building a model, whatever its data."""

from functools import cache

import stanli

translated = cache(stanli.stan_to_mir)
