"""Two laws on alternate nodes that share as many moments as the nodes allow."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

from lbtools.laws.families import Discrete
from lbtools.laws.law import Law
from lbtools.laws.reading import read_list
from lbtools.numerics import limits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact

MAX_NODES = limits.MAX_DEGREE + 2


def matched_pair(nodes: Iterable[Number]) -> tuple[Law, Law]:
    """Two laws on alternate nodes that share their first len(nodes) − 2 moments, and not the next.

    The node xᵢ has a weight in proportion to 1/∏|xᵢ − xⱼ|, over j ≠ i. The match is exact on any nodes, so rounding a
    node never spoils it. Rational nodes give rational weights, and are much the quickest.

    Args:
        nodes: From 2 to 202 distinct numbers, in any order.

    Returns:
        The law that has the least node, and then the other. Both are certified.

    Raises:
        InputError: If a node is repeated, or there are too few or too many.

    Examples:
        >>> first, second = matched_pair([0, 1, 2, 3])
        >>> first, second
        (Discrete([0, 2], [1/4, 3/4]), Discrete([1, 3], [3/4, 1/4]))
        >>> [(first - second).exact_moment(k) for k in (1, 2, 3)]
        [0, 0, -3/2]
    """
    points = sorted(exact(node, "a node") for node in read_list(nodes, "nodes"))
    if not 2 <= len(points) <= MAX_NODES:
        raise InputError(f"matched_pair takes from 2 to {MAX_NODES} nodes, not {len(points)}")
    for left, right in pairwise(points):
        if left == right:
            raise InputError(f"the nodes must be distinct, but {left.brief()} is repeated")
    return alternate_laws(points, split_weights(points))


def split_weights(points: list[Exact]) -> list[Exact]:
    """The weight of each of these increasing points in its own law."""
    # With alternating signs these make the divided difference, which is 0 on every power below the last.
    weights = [
        math.prod((1 / abs(x - other) for j, other in enumerate(points) if j != i), start=ONE)
        for i, x in enumerate(points)
    ]
    for start in (0, 1):
        total = sum(weights[start::2], ZERO)
        shares = [weight / total for weight in weights[start::2][:-1]]
        weights[start::2] = [*shares, 1 - sum(shares, ZERO)]  # so written, the mass is 1 with no algebra on roots
    return weights


def alternate_laws(points: list[Exact], weights: list[Exact]) -> tuple[Law, Law]:
    return Discrete(points[::2], weights[::2]), Discrete(points[1::2], weights[1::2])
