"""Atomic laws that share moments exactly, as the priors of a lower bound."""
