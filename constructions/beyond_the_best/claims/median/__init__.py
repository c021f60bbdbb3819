"""§5: the pairs for the median, and their noise threshold."""
