"""Spare the evaluations of a costly function where it has been seen to follow a power law."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable


class PowerLaw:
    """A function of a positive whole number, interpolated on log scales between values that are on one line.

    A point is interpolated only if its two neighbours and one more beside them agree with a line to `tolerance`.
    """

    def __init__(self, function: Callable[[int], float], tolerance: float) -> None:
        self._function, self._tolerance = function, tolerance
        self._places: list[int] = []
        self._values: dict[int, float] = {}

    def __call__(self, x: int) -> float:
        if x in self._values:
            return self._values[x]
        at = bisect_left(self._places, x)
        for start in (at - 2, at - 1):
            three = self._places[max(start, 0) : start + 3]
            if len(three) == 3 and self._is_straight(*three):
                return self._between(self._places[at - 1], self._places[at], x)
        self._values[x] = self._function(x)
        self._places.insert(at, x)
        return self._values[x]

    def _is_straight(self, low: int, middle: int, high: int) -> bool:
        values = [self._values[x] for x in (low, middle, high)]
        if not (min(values) > 0 or max(values) < 0):
            return False
        # A middle point near an end says little about the rest, so it must agree more closely.
        share = math.log(middle / low) / math.log(high / low)
        return abs(self._between(low, high, middle) / values[1] - 1) <= self._tolerance * min(share, 1 - share)

    def _between(self, low: int, high: int, x: int) -> float:
        share = math.log(x / low) / math.log(high / low)
        sizes = abs(self._values[low]) ** (1 - share) * abs(self._values[high]) ** share
        return math.copysign(sizes, self._values[low])
