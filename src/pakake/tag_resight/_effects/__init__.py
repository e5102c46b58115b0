"""Effects of covariates: from a user's formula, by way of its variables, to design matrices."""
