"""Numbers and projections from a tag-resight posterior. docs/outlook.md has the methods."""
