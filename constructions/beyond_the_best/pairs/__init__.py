"""The pairs of the paper, and the repairs of those that fail."""
