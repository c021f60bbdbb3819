"""Checks on the piecewise polynomial under which a law's image is taken."""

from __future__ import annotations

from itertools import pairwise

from lbtools.measures.intervals import End, overlap
from lbtools.measures.transforms import PiecewiseMap
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.roots import negative_point


def covering(pieces: PiecewiseMap, support: tuple[End, End]) -> PiecewiseMap:
    """The pieces cut to the support, which they must cover continuously."""
    if support[0] is not None and support[0] == support[1]:
        kept = [
            (*support, path)
            for lo, hi, path in pieces
            if (lo is None or lo <= support[0]) and (hi is None or support[0] <= hi)
        ][:1]
    else:
        kept = [(*common, path) for lo, hi, path in pieces if (common := overlap((lo, hi), support))]
    if not kept or (kept[0][0], kept[-1][1]) != support or any(a[1] != b[0] for a, b in pairwise(kept)):
        raise InputError("the pieces of g must cover the law's support")
    for (_, cut, left), (_, _, right) in pairwise(kept):
        if cut is not None and left(cut) != right(cut):
            raise InputError(f"g must be continuous, but it jumps at {cut.brief()}")
    return kept


def direction_of(pieces: PiecewiseMap) -> int:
    """1 if the map never falls, −1 if it never rises."""
    falls, rises = (
        next(
            (
                x
                for lo, hi, path in pieces
                if (lo is None or lo != hi) and (x := negative_point(path.derivative() * sign, lo, hi)) is not None
            ),
            None,
        )
        for sign in (1, -1)
    )
    if falls is not None and rises is not None:
        raise InputError(f"g must be monotone, but it rises at {rises.brief()} and falls at {falls.brief()}")
    return 1 if falls is None else -1
