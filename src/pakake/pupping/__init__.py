"""The pupping-rate mixture model (Gilbert and Chilvers 2008). See docs/pupping.md."""
