"""A model's parameters, in blocks. Each block declares all that concerns its own, once."""
