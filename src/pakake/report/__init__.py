"""Reports. Each has a subpackage with a `figures` list and the `findings` that its template words."""
