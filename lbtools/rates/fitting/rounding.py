"""Measure the rounding error of a function that computes in floats.

A real change of slope is smooth in ε and cancellation is not, so the error shows in high differences over nearby
points (Moré and Wild's idea).
"""

import math
from fractions import Fraction
from functools import cache, cached_property

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.exact.number import Exact, exact
from lbtools.rates.notation import Variable
from lbtools.rates.rates import Point
from lbtools.rates.series import Series, points_at

ROUGHEST = 1e-5
"""The relative error beyond which a float is of no use."""

# Uneven, because rounding error is a sawtooth, which even steps would sample as a line.
_OFFSETS = [Fraction(n, 10**7) for n in (4142, 9319, 13607, 20711, 24495, 31623)]
_LEAST_N = 2503  # below this, whole numbers are further apart than the offsets


class Rounding:
    """The rounding error along one series, whose first point is at `top`."""

    def __init__(self, series: Series, top: Exact) -> None:
        self._series, self._whole = series, series.variable is Variable.N
        # A little below the top, since probes lie above their point, and the function may not exist above the top.
        self._reference = 1 / exact(max(_LEAST_N, 2 * math.ceil(1 / top))) if self._whole else top * "0.83"
        self._probe = cache(self._try)
        self._has_taken_over = False

    def error(self, point: Point) -> float:
        """The point's relative rounding error, or 0 if the function is as rough everywhere, or states its error."""
        if self._series.states_error or point.eps >= self._reference or (found := self._roughness(point)) < 1e-13:
            return 0.0
        error = found if found > 100 * self._usual else 0.0
        self._has_taken_over |= error > ROUGHEST
        return error

    def spread(self, point: Point) -> float:
        """The same; but once rounding has spoiled a point, the roughness that all of them have is rounding too."""
        if not self._has_taken_over:
            return self.error(point)
        return self._usual if point.eps >= self._reference else self._roughness(point)

    def widened(self, point: Point) -> Point:
        """The function's own value at that point, with its rounding error."""
        point = self._probe(point.eps) or point
        error = min(5 * self.spread(point), 0.01)
        return Point(point.eps, point.value * Enclosure(1 - error, 1 + error, certified=False))

    def reaches(self, eps: Exact) -> bool:
        """Whether the function has a value here. One that was given with its own grid may have none off it."""
        return self._probe(eps) is not None

    @cached_property
    def _usual(self) -> float:
        point = self._probe(self._reference)
        return math.inf if point is None else self._roughness(point)

    def _try(self, eps: Exact) -> Point | None:
        return next(iter(points_at(self._series, [eps])), None)

    def _roughness(self, point: Point) -> float:
        """Infinite where the function moves in steps, is 0 or fails."""
        places = [point.eps * (1 + offset) for offset in _OFFSETS]
        if self._whole:
            places = [1 / exact(round(1 / eps)) for eps in places]
        near = [point, *map(self._probe, places)]
        ys = [logs.y for neighbour in near if neighbour and (logs := neighbour.logs)]
        if len(set(ys)) < len(near):
            return math.inf
        xs = [0.0, *(math.log1p(float(eps / point.eps - 1)) for eps in places)]
        return max(_fourth_difference(xs[i : i + 5], ys[i : i + 5]) for i in range(len(xs) - 4))


def _fourth_difference(xs: list[float], ys: list[float]) -> float:
    """Scaled so that independent errors of size e give about e."""
    weights = [1 / math.prod(x - other for other in xs if other != x) for x in xs]
    return abs(math.fsum(w * (y - ys[0]) for w, y in zip(weights, ys, strict=True))) / math.hypot(*weights)
