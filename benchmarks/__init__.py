"""Long studies of speed and correctness. Each has a make target; see docs/development.md."""
