"""Estimates for what has no proof. Each is an interval meant to hold the truth; else the call refuses, and says why.

Nothing here is proved. The one assumption is that a function has no feature between the points at which it was seen,
and goes on beyond the last of them as it did before.
"""
