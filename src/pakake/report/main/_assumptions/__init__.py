"""The tests of the leading model's assumptions, and so which model answers."""
