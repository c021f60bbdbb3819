"""What follows from the convex function f of a divergence ∫ q·f(p/q).

The integrand is q·g(p/q), where g(t) = f(t) − f'(1)·(t − 1). The linear term integrates to 0, and makes g non-negative,
so that no two panels cancel. Convexity is the one thing taken on trust; it is checked on a grid.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

from flint import arb, arb_poly, arb_series, ctx

from lbtools.distances.integrands.expansion import BOUNDED, Expansion, Expansions, Order
from lbtools.distances.integrands.formula import Arithmetic, Formula, Series
from lbtools.measures.caching import Cached
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.precision import log2_above, working_precision
from lbtools.numerics.taylor.model import wanted_bits

BALLS = Arithmetic()
_LINE = Order(-ONE, 0)


def sharply(compute: Callable[[], arb], bits: int) -> arb:
    """A ball with so many bits, unless terms cancel without end."""
    for spare in (24, 96, 512, 4096):
        with working_precision(bits + spare):
            if (value := compute()).rel_accuracy_bits() >= bits:
                break
    return value


class Side:
    """The integrand over the larger density, as a function G(s) of the smaller over the larger, for s in (0, 1].

    G is convex, with its minimum 0 at s = 1. So G falls, and so does the slope of its chord, G(s)/(1 − s).
    """

    def __init__(self, formula: Formula, way: int) -> None:
        self.formula, self.way = formula, way
        with working_precision(64):
            self.depth, self.expansion = self._expanded()
            self.order, lead = self.expansion.lead if self.expansion.terms else (BOUNDED, ZERO)
            self.order, self.is_bounded = max(self.order, BOUNDED), self.order <= BOUNDED
            if any(order >= self.order for order, _ in self.expansion.rest) or not (self.is_bounded or lead > 0):
                raise NoProof("the order of f at 0 or at ∞ is not known")
            self.limit = self.expansion.terms.get(BOUNDED, ZERO) if self.is_bounded else None

    def _expanded(self) -> tuple[int, Expansion]:
        for depth in (8, 64, 1024):
            arithmetic = Expansions(depth)
            try:
                value = self.formula(Expansion({Order(ONE * self.way, 0): ONE}, []), arithmetic)
            except TooWide:
                continue
            return depth, value if self.way < 0 else arithmetic.multiply(value, Expansion({Order(-ONE, 0): ONE}, []))
        raise NoProof("f nears its limit at 0 or at ∞ too slowly")

    def at(self, s: arb) -> arb:
        value: arb = self.formula(s, BALLS) if self.way < 0 else s * self.formula(1 / s, BALLS)
        return value

    @cached_property
    def constant(self) -> arb:
        """C with G(s) ≤ C·(1 − s)·s^−a·(1 + L)^max(b, 0) on (0, 1], for the order (a, b) and L = log(1/s)."""
        (steepness, logs), half = self.order, arb(0.5)
        with working_precision(64):
            if self.limit is not None:
                return self.limit.ball().abs_upper()
            # A negative power of L counts as L^0, which is larger as L > 1.
            top = 2 * Expansions(self.depth).highest(self.expansion.sizes + self.expansion.rest, self.order)
            for k in range(self.depth):  # between 2^−(k+1) and 2^−k, the chord's slope falls and the weight too
                s = half ** (k + 1)
                weight = 2 ** (k * steepness.ball()) * (1 + k * arb.const_log2()) ** max(logs, 0)
                top = top.max(sharply(lambda s=s: self.at(s), 8) / ((1 - s) * weight))  # type: ignore[misc]
            return top.abs_upper()


class Generator(Cached):
    def __init__(self, function: Callable[[Any], Any], name: str) -> None:
        self.name, f = name, Formula.recorded(function)
        self._require_convex(f)
        self.g = f - (Formula() - 1) * ((self._slope(f, ONE) - self._slope(f, -ONE)) / 2)

    def _slope(self, f: Formula, way: Exact) -> Exact:
        """The derivative of f(1 + way·s) at s = 0. At a kink, any slope between its two serves for f'(1)."""
        with working_precision(64):
            try:
                line: Expansion | None = f(Expansion({BOUNDED: ONE, _LINE: way}, []), Expansions(1024))
            except TooWide:
                line = None
        if line is None or any(order >= _LINE for order, _ in line.rest) or max(line.terms, default=_LINE) > _LINE:
            raise NoProof(f"{self.name}'s f is not proved to be 0 at t = 1, with a slope there")
        return line.terms.get(_LINE, ZERO)

    def _require_convex(self, f: Formula) -> None:
        with working_precision(128):
            points = [arb(2) ** k for k in (-40, -12, -4, -2, -1)] + [arb(k) / 8 for k in range(5, 13)]
            points += [arb(2) ** k for k in (1, 2, 4, 12, 40)]
            values = [f(t, BALLS) for t in points]
            if not all(value.is_finite() for value in values):
                raise InputError(f"{self.name}'s f must be finite for every t > 0")
            if not (at_one := f(arb(1), BALLS)).contains(0):
                raise InputError(f"{self.name}'s f must be 0 at t = 1, not {float(at_one):g}")
            slopes = [(b - a) / (t - s) for (s, a), (t, b) in pairwise(zip(points, values, strict=True))]
            for t, (left, right) in zip(points[1:], pairwise(slopes), strict=False):
                if left > right:
                    raise InputError(f"{self.name}'s f must be convex, but it is not near t = {float(t):g}")

    @cached_property
    def sides(self) -> dict[int, Side]:
        """1 where p is the larger density, and −1 where q is."""
        return {way: Side(self.g, way) for way in (1, -1)}

    def _series(self, centre: arb, count: int) -> list[arb]:
        """Taylor coefficients of g about any point of a ball."""
        with working_precision(ctx.prec, count):
            try:
                series = self.g(arb_series([centre, 1]), Series())
            except (ValueError, ZeroDivisionError):
                raise TooWide from None
            if not all(c.is_finite() for c in series.coeffs()):
                raise TooWide
            return [series[k] for k in range(count)]

    @cached_property
    def near(self) -> arb:
        """How close to 1 a ratio must be for the series of g there to serve; 0 if it has none."""
        for shift in range(6, 120, 2):
            with working_precision(128 + shift):
                try:
                    wide = self._series(arb(1, arb(2) ** -shift), 5)
                except TooWide:
                    continue
                if log2_above(wide[4]) - 2 * shift < log2_above(wide[2]) - 6:
                    return arb(2) ** -shift
        return arb(0)

    def over_square(self, count: int) -> tuple[arb_poly, arb]:
        """P and R with |g(1 + u)/u² − P(u)| ≤ R·|u|^count for |u| ≤ near, by Lagrange's remainder."""

        def expanded() -> tuple[arb_poly, arb]:
            rest = self._series(arb(1, self.near), count + 3)[-1].abs_upper()
            return arb_poly(self._series(arb(1), count + 2)[2:]), rest

        return self.at_precision(count, expanded)

    def terms_for(self, size: arb) -> int:
        """How many terms of that series give about the working precision, for |u| ≤ size ≤ near."""
        return max(1, -(-min(wanted_bits() + 10, ctx.prec) // (4 + log2_above(self.near) - log2_above(size))))

    @cached_property
    def curvature(self) -> arb | None:
        """K with g(t) ≤ K·(t − 1)² for all t, if there is one."""
        low, high = self.sides[-1], self.sides[1]
        if self.near.is_zero() or not low.is_bounded or high.order > Order(ONE, 0):
            return None
        with working_precision(128):
            poly, rest = self.over_square(1)
            top, u = poly[0].abs_upper() + rest * self.near, self.near
            while u < 1:  # on [u, 2u], g(1 ± u)/u² is at most the chord's slope at 2u over u
                below = low.at(1 - 2 * u) if 2 * u < 1 else low.constant
                top, u = top.max(below.max(self.g(1 + 2 * u, BALLS)).abs_upper() / (2 * u * u)), 2 * u
            # For t ≥ 2, g(t)/(t − 1)² ≤ 2·C·t^(a−1)·(1 + log t)^b, and 1 + log t ≤ (1 + 1/η)·t^η.
            steepness, logs = high.order
            slack = (1 + logs / (1 - steepness).ball()) ** logs if logs > 0 else arb(1)
            return top.max(2 * high.constant * slack).abs_upper()
