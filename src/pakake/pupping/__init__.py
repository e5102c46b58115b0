"""The pupping-rate model (Gilbert and Chilvers 2008). See docs/methods/other-analyses.md."""
