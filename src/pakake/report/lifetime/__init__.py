"""The report on lifetime and age at recruitment."""
