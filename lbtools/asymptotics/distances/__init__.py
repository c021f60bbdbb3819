"""Distances between two laws that depend on ε."""
