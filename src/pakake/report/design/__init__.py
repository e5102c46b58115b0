"""The report on plans for fieldwork."""
