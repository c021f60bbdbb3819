"""KL, χ² and squared Hellinger distance, each as ∫ (p − q)²/M(p, q) for a mean M.

Each M rises with both arguments, and M(c·p, c·q) = c·M(p, q). So where p and q stay in narrow ranges, the divergence is
a squared norm of p − q over a constant. Each integrand is also convex in (p, q), and at most (p − q)²/q.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from lbtools.asymptotics.laws.fixed import DIGITS, normalised
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import size_of, size_of_enclosure
from lbtools.asymptotics.sizes.size import Size, joined
from lbtools.distances import chi2, hellinger2, kl
from lbtools.distances.divergence import Distance
from lbtools.measures.measure import Measure
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.exact.symbols import exp, log


class Infinite(NoProof):
    def __init__(self) -> None:
        super().__init__("it is infinite for all small ε")


@dataclass(frozen=True)
class Kind:
    function: Distance
    of_masses: Callable[[Exact, Exact], Exact]  # the integrand, at two numbers
    weight: Callable[[Exact, Exact], Exact]  # between a·P and b·Q, it is of_masses(a, b) + weight(a, b)·D(P, Q)
    of_normals: Callable[[Exact, Exact, Exact], Exact]  # from the squared shift and the two variances
    inverse_mean: Callable[[Interval, Interval], Interval]  # the range of 1/M, for p ≥ 0 and q ≥ 0

    def over_mean(self, p: Size, q: Size) -> Size:
        scale = Size.of(1, min(p.order, q.order))
        inverse = joined((p / scale, q / scale), lambda bands: self.inverse_mean(*(band.clipped() for band in bands)))
        return inverse / scale

    def of_shapes(self, p: tuple[Exact, Measure], q: tuple[Exact, Measure], sigma: Exact = ZERO) -> Size:
        """Between multiples of two fixed measures, neither of them negative, by the pointwise engine."""
        a, b = p[0] * p[1].mass, q[0] * q[1].mass
        inner = _pointwise(self.function, normalised(p[1]), normalised(q[1]), sigma)  # type: ignore[arg-type]
        if inner.is_infinite:
            raise Infinite
        return size_of(self.of_masses(a, b)) + size_of(self.weight(a, b)) * size_of_enclosure(inner)


@lru_cache(maxsize=256)
def _pointwise(function: Distance, p: object, q: object, sigma: Exact) -> Enclosure:
    found: Enclosure = function.__wrapped__(p, q, sigma, DIGITS)  # type: ignore[attr-defined]
    return found


def _finite(b: Exact) -> Exact:
    if not b:
        raise Infinite
    return b


def _kl_inverse_mean(p: Interval, q: Interval) -> Interval:
    # 1/M = ∫ (1 − t)/((1 − t)·q + t·p) dt over [0, 1]. It lies between Jensen's bound and the chord's.
    if not q.lo > 0:
        raise TooWide
    return Interval(3 / (4 * q.hi + 2 * p.hi), (2 / q.lo + 1 / p.lo.max(q.lo / 4)) / 6)


def _chi2_of_normals(shift: Exact, first: Exact, second: Exact) -> Exact:
    if not (spread := 2 * second - first) > 0:
        raise Infinite
    return (ONE if first == second else second / (first * spread) ** HALF) * exp(shift / spread) - 1


def _hellinger_of_normals(shift: Exact, first: Exact, second: Exact) -> Exact:
    overlap = ONE if first == second else (4 * first * second / (first + second) ** 2) ** (HALF / 2)
    return 1 - overlap * exp(-shift / (4 * (first + second)))


def _root(x: arb) -> arb:
    return x.sqrt() if x > 0 else arb(0)


KL = Kind(
    kl,
    lambda a, b: (a and a * log(a / _finite(b))) - a + b,
    lambda a, b: a,
    lambda shift, first, second: (shift / second + first / second - 1 - log(first / second)) / 2,
    _kl_inverse_mean,
)
CHI2 = Kind(
    chi2,
    lambda a, b: (a - b) ** 2 / _finite(b),
    lambda a, b: a * a / b,
    _chi2_of_normals,
    lambda p, q: Interval(1) / q,
)
HELLINGER = Kind(
    hellinger2,
    lambda a, b: (a + b) / 2 - (a * b) ** HALF,
    lambda a, b: (a * b) ** HALF,
    _hellinger_of_normals,
    lambda p, q: Interval(*(1 / (2 * (_root(x) + _root(y)) ** 2) for x, y in ((p.hi, q.hi), (p.lo, q.lo)))),
)
