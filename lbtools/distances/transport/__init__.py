"""Optimal transport on the line."""
