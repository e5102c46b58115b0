"""The integrated population model (Edwards and Roberts 2021). See docs/integrated.md."""
