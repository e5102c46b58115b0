"""The tag-loss report, after MacKenzie (2008), with population size and growth rate."""
