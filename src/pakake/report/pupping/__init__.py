"""The pupping-rate report, after Gilbert and Chilvers (2008)."""
