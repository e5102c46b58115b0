"""The larger sections of the main report, each with its findings, tables and figures."""
