"""A run while it lasts: its console, its progress, its jobs' logs and their cores."""
