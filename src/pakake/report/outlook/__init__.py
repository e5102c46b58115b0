"""The outlook: how many there are, what risk they run, and how many deaths they can bear."""
