"""Bounds on right tails. A left tail is the right tail of the reflected measure."""

from lbtools.measures.tails.layers import LayerTail
from lbtools.measures.tails.whole import RightTail, has_heavy_tail

__all__ = ["LayerTail", "RightTail", "has_heavy_tail"]
