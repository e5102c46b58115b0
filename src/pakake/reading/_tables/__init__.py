"""Making sense of a table: where it is kept, its header and its columns."""
