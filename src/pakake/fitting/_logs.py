"""What a fit writes in its log for the console to find."""

RETRY = "RETRY: "  # in a fit's log, precedes what the console repeats at once
