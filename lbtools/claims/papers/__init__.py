"""A paper's statements, and the one verdict that each gets from the claims about it."""
