"""Distances between laws whose atoms are too many to list."""
