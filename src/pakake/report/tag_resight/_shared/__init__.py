"""The estimates, groups and tables that the main and the tag-loss report both use."""
