"""Measure the rounding error of a function that returns floats.

A real change of slope is smooth in ε and cancellation is not, so the error shows in high differences over nearby
points (Moré and Wild's idea).
"""

import math
from collections.abc import Callable
from fractions import Fraction

from lbtools.numerics.exact.number import Exact
from lbtools.rates.rates import Point

# Uneven, because rounding error is a sawtooth, which even steps would sample as a line.
_OFFSETS = [Fraction(n, 10**7) for n in (0, 4142, 9319, 13607, 20711, 24495, 31623)]


def roughness(evaluate: Callable[[Exact], Point], point: Point) -> float:
    """The relative rounding error near a point. It is infinite where the function moves in steps or is 0."""
    near = [point, *(evaluate(point.eps * (1 + offset)) for offset in _OFFSETS[1:])]
    ys = [logs.y for neighbour in near if (logs := neighbour.logs)]
    if len(set(ys)) < len(near):
        return math.inf
    xs = [math.log1p(offset) for offset in _OFFSETS]
    return max(_fourth_difference(xs[i : i + 5], ys[i : i + 5]) for i in range(len(xs) - 4))


def _fourth_difference(xs: list[float], ys: list[float]) -> float:
    """Scaled so that independent errors of size e give about e."""
    weights = [1 / math.prod(x - other for other in xs if other != x) for x in xs]
    return abs(math.fsum(w * (y - ys[0]) for w, y in zip(weights, ys, strict=True))) / math.hypot(*weights)
