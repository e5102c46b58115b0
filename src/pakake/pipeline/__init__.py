"""What the Snakefile needs to plan a run. It is read on every run, so it imports nothing heavy."""
