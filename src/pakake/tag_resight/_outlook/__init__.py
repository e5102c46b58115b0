"""Numbers and projections from a tag-resight posterior. See docs/methods/outlook.md."""
