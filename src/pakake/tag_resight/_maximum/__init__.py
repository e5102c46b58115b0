"""Maximum likelihood, for the models that have no random effects."""
