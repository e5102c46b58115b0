"""The builders of tables, which all reports share."""
