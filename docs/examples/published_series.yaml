# The integrated example with the real census, pup mass and tag counts of Edwards and Roberts (2021,
# Tables 5 and 6). The histories stay simulated. See ../integrated.md for why the tag counts misfit.
example: {published_series: true}
