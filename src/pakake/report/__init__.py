"""Reports. Each has a `figures` list, and the `findings` that its template words."""
