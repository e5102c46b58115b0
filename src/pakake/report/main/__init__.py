"""The main report, after MacKenzie (2012)."""
