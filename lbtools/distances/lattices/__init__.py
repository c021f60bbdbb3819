"""Distances between laws whose atoms are too many to list. A `kind` is an `Integrand`, whose code calls this."""
