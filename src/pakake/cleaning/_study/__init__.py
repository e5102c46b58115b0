"""From cleaned records to a whole study: its covariates, its account, and signs of a misread."""
