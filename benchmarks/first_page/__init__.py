"""Is the first page right, in simulated studies of many kinds?"""
