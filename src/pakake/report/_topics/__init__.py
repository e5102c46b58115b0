"""The larger sections of reports, each with its own tables, sentences or figures."""
