"""What every model family shares: sampling with a store, diagnostics, fit files and summaries."""
