"""What the reports on tag-resight models share."""
