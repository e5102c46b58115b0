"""The first page's answers and cautions, from the tag-resight model that answers."""
