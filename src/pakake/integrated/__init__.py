"""The integrated model (Edwards and Roberts 2021). See docs/methods/other-analyses.md."""
