"""A few plot functions, each of which draws a table of values and nothing else."""
