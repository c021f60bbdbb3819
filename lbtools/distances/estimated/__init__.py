"""Floating-point estimates of the distances, for laws or tails that the certified path has no bounds for."""

from lbtools.distances.estimated.comparison import FloatComparison

__all__ = ["FloatComparison"]
