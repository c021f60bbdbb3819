"""The least of m·max(1, need/K(m)) over whole numbers m ≥ 1, where K is the smallest of some increasing curves.

A local search finds a good m. Then monotonicity proves that no other m is much better: K(m) ≤ K(b) for m ≤ b, so one
value at b rules out every m from target·K(b)/need up to b. The proof needs no help from the search, and it finds
a deeper valley if the search has missed one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from mpmath import libmp

from lbtools.numerics.enclosure import Enclosure, exp, log
from lbtools.numerics.exact.number import Exact

_TOLERANCE = 1e-5  # on the logarithm of the least cost; rate fits need it smooth in ε
_LEEWAY = Enclosure("0.99997", "1.00003")  # shows that tolerance in the bound's width
_SEARCH_DIGITS, _PROOF_DIGITS = 6, 3
_SEARCH_STEPS = 30
_PROOF_STEPS = 60  # after so many, a long flat valley makes the proof settle for the square of the factor


@dataclass(frozen=True)
class ArmKL:
    """An increasing function `value(m, digits)`, which is at most `ceiling` and at most `slope`·m."""

    value: Callable[[int, int], Enclosure]
    ceiling: Enclosure
    slope: Enclosure

    @property
    def knee(self) -> int | None:
        """Where the two upper bounds cross."""
        if self.ceiling.is_infinite or self.slope.is_infinite:
            return None
        return max(1, _ceil(self.ceiling / self.slope))


@dataclass(frozen=True)
class LeastCost:
    """No m costs less than `bound`, and `m` costs `factor` times that."""

    bound: Enclosure
    m: int
    factor: Exact


def integer_minimum(curves: Sequence[ArmKL], spares: Sequence[ArmKL], need: Enclosure, factor: Exact) -> LeastCost:
    """The minimum over `curves` and `spares` together. A spare is looked at only where the others leave a minimum."""
    search = _Search(list(curves), list(spares), need)
    start = min(sorted({_snapped(curve.knee or 1) for curve in curves}), key=search.height)
    while search.height(start) == math.inf:  # so few counts see only moments that the laws share
        start *= 2
    best = search.settle(start)
    reach = _least([curve.ceiling for curve in (*curves, *spares)])  # bounds K at every m not yet ruled out
    certified, steps = search.floor.certified, 0
    target = search.cost(best) * _LEEWAY / factor
    while not search.floor >= target:
        certified &= reach.certified
        last = _ceil(target * reach / need if reach < need else target) - 1
        if last < 1:
            break
        m = _snapped(last)
        reach = search.above(m, best)
        if search.height_from(m, reach) < search.height(best) - 0.003:
            search.call_spares(m)
            best = search.settle(min(best, m, key=search.height))
            reach = search.least(m)
        if (steps := steps + 1) % _PROOF_STEPS == 0:
            factor *= factor
        target = _least([target, search.cost(best) * _LEEWAY / factor])  # what was ruled out stays so if it only falls
    return LeastCost(Enclosure(target.lower, target.upper, certified and target.certified), best, factor)


class _Search:
    """The values seen so far. A height is the logarithm of a cost."""

    def __init__(self, curves: list[ArmKL], spares: list[ArmKL], need: Enclosure) -> None:
        self.curves, self.spares, self.need = curves, spares, need
        self.floor = need / _least([curve.slope for curve in (*curves, *spares)])
        self.values: dict[tuple[int, int], Enclosure] = {}
        self.visited: set[int] = set()

    def value(self, curve: ArmKL, m: int) -> Enclosure:
        if (id(curve), m) not in self.values:
            self.values[id(curve), m] = curve.value(m, _SEARCH_DIGITS)
        return self.values[id(curve), m]

    def least(self, m: int) -> Enclosure:
        self.visited.add(m)
        return _least([self.value(curve, m) for curve in self.curves])

    def cost(self, m: int) -> Enclosure:
        least = self.least(m)
        return m * self.need / least if least < self.need else Enclosure.of(m)

    def height_from(self, m: int, value: Enclosure) -> float:
        return math.log(m) + max(0.0, _log(self.need) - _log(value))

    def height(self, m: int) -> float:
        return self.height_from(m, self.least(m))

    def above(self, m: int, best: int) -> Enclosure:
        """An upper bound on K(m), from the curve that is likely to be the smallest if that is good enough."""
        side = [seen for seen in self.visited if (seen > best) == (m > best) and seen != best] or [best]
        near = min(side, key=lambda seen: abs(math.log(seen) - math.log(m)))
        values = []
        for curve in sorted(self.curves, key=lambda curve: self.value(curve, near).upper):
            values.append(curve.value(m, _PROOF_DIGITS))
            if self.height_from(m, values[-1]) >= self.height(best):
                break
        return _least(values)

    def call_spares(self, m: int) -> bool:
        """Take on the spares that raise the cost at m, and say whether there were any."""
        height = self.height(m)
        called = [spare for spare in self.spares if self.height_from(m, self.value(spare, m)) > height + _TOLERANCE]
        self.curves += called
        self.spares = [spare for spare in self.spares if not any(spare is other for other in called)]
        return bool(called)

    def settle(self, best: int) -> int:
        """A local minimum, from a start."""
        while True:
            for _ in range(_SEARCH_STEPS):
                if self.height(best) <= _log(self.floor) + _TOLERANCE or (m := self._proposal(best)) is None:
                    break
                best = min(best, m, key=self.height)
            if not self.call_spares(best):
                return best
            self.visited = {best}  # so that the new curves are not computed at every earlier point

    def _proposal(self, best: int) -> int | None:
        """The minimum of a model, a parabola in log m for each curve; or a probe, if the model is not to be trusted."""
        offsets = {m: math.log(m) - math.log(best) for m in sorted(self.visited)}
        near = sorted((m for m in offsets if self.height(m) < math.inf), key=lambda m: abs(offsets[m]))[:3]
        left = max((t for t in offsets.values() if t < 0), default=-math.log(best))
        right = min((t for t in offsets.values() if t > 0), default=math.inf)
        span = abs(offsets[near[-1]])
        if len(near) < 3:
            return self._fresh(best, -1.0 if best > 1 and not any(t < 0 for t in offsets.values()) else 1.0)
        ts = [offsets[m] for m in near]
        parabolas = [
            np.polyfit(ts, [_log(self.need) - _log(self.value(curve, m)) for m in near], 2) for curve in self.curves
        ]
        lo = max(-4 * span, left if 1 not in offsets and left == -math.log(best) else 0.7 * left)
        hi = min(4 * span, 0.7 * right)

        def model(t: np.ndarray) -> np.ndarray:
            return np.asarray(t + np.max([np.zeros_like(t), *(np.polyval(p, t) for p in parabolas)], axis=0))

        for _ in range(4):
            grid = np.linspace(lo, hi, 201)
            at = int(np.argmin(model(grid)))
            lo, hi = grid[max(at - 1, 0)], grid[min(at + 1, 200)]
        gain = -np.diff(model(np.array([0, grid[at]])))[0]
        if gain > _TOLERANCE:
            return self._fresh(best, grid[at])
        # A parabola misplaces the minimum by about the product of its two spacings.
        return None if abs(ts[1] * ts[2]) < 0.02 else self._fresh(best, -math.copysign(0.015 / span, ts[1]))

    def _fresh(self, best: int, offset: float) -> int | None:
        """A point not yet visited, at this offset in log m or else next to `best`."""
        wanted = _snapped(max(1, _ceil(best * exp(Enclosure.of(float(offset))) - "1/2")))
        neighbours = [best - 1, best + 1] if best * _TOLERANCE < 1 else []
        return next((m for m in (wanted, *neighbours) if m >= 1 and m not in self.visited), None)


def _snapped(m: int) -> int:
    """m itself or, if it is large, a square within a millionth above it, so that 1/√m is a short fraction."""
    if m < 10**13:
        return m
    root = math.isqrt(m - 1) + 1
    shift = max(0, root.bit_length() - 22)
    return (-(-root >> shift) << shift) ** 2


def _least(values: Sequence[Enclosure]) -> Enclosure:
    return min(values, key=lambda value: value.upper)


def _ceil(value: Enclosure) -> int:
    return int(libmp.to_int(value.upper._mpf_, "c"))


def _log(value: Enclosure) -> float:
    return float(log(Enclosure(value.upper, value.upper)))
