"""The reports' sentences, and the filters that format numbers and lists within them."""
