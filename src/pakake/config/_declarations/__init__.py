"""The rates, formula terms, options and assumptions of a tag-resight model, each declared once."""
