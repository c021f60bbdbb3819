"""The L² norm of a small signed measure after it is smoothed by N(0, σ²)."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from itertools import count

from flint import arb

from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.clusters import Blurred, Cluster
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import size_of
from lbtools.asymptotics.sizes.size import BITS, NOTHING, Size, total
from lbtools.measures.measure import Measure
from lbtools.numerics import limits
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.precision import working_precision

_SPARE_MOMENTS = 4  # past the leading one, so that the crude bound on the remainder matters little
_FAINTEST = arb(2) ** -60


class SmoothedSquare:
    """N(s) = ∫ (H ∗ φ_s)², for fixed polynomial pieces H. By Plancherel's theorem it falls with s.

    H is a sum over its knots a of jumps J·(x − a)₊^j/j!. So N(s) = Σ J·J′·(−1)^(k+1)·Φ_(j+k+2)(b − a) over pairs of
    jumps, where Φ_n is the n-fold integral of the normal density of variance 2s².
    """

    def __init__(self, shape: Measure) -> None:
        pieces = fixed.plain_pieces(shape)
        self.unsmoothed = (fixed.norm(shape, 2) ** 2).limit
        jumps: dict[tuple[Exact, int], Exact] = defaultdict(lambda: ZERO)
        for lo, hi, poly in pieces:
            for end, sign in ((lo, 1), (hi, -1)):
                for j, c in enumerate(poly.at(end).coefficients):
                    jumps[end, j] += c * sign * math.factorial(j)
        self._weights: dict[Exact, dict[int, Exact]] = defaultdict(lambda: defaultdict(lambda: ZERO))
        found = [(place, jump) for place, jump in jumps.items() if jump.terms]
        for (a, j), first in found:
            for (b, k), second in found:
                self._weights[b - a][j + k + 2] += first * second * (1 if k % 2 else -1)

    def at(self, s: arb) -> arb:
        """At an exact s > 0. The terms cancel heavily when s is large."""
        bits = BITS
        while bits < limits.MAX_BITS:
            with working_precision(bits := 2 * bits):
                if (value := self._sum(s)).rel_accuracy_bits() > 50:
                    return value
        raise TooWide

    def _sum(self, s: arb) -> arb:
        spread, value = s * arb(2).sqrt(), arb(0)
        for distance, weights in self._weights.items():
            # Φ_n(y) = spread^(n−1)·I_n(y/spread), and n·I_(n+1)(z) = z·I_n(z) + I_(n−1)(z).
            z = distance.ball() / spread
            integrals = [(-z * z / 2).exp() / (2 * arb.pi()).sqrt(), (-z / arb(2).sqrt()).erfc() / 2]
            for n in range(1, max(weights)):
                integrals.append((z * integrals[n] + integrals[n - 1]) / n)
            value += sum(weight.ball() * spread ** (n - 1) * integrals[n] for n, weight in weights.items())
        return value

    def over(self, noises: Interval) -> Interval:
        most = self.at(noises.lo).upper() if noises.lo > _FAINTEST else self.unsmoothed.hi
        return Interval(self.at(max(noises.hi, _FAINTEST)), most)


def near_norm(cluster: Cluster, sigma: Size) -> Size:
    """For noise that is at most of the order of the cluster's width."""
    unit = size_of(cluster.pattern.unit)

    def smoothed(shape: Measure) -> Size:
        return (sigma / unit).through(SmoothedSquare(shape).over).sqrt()

    return cluster.pattern.norm(smoothed, lambda shape: fixed.norm(shape, 2)) / unit.sqrt()


class Expansion:
    """d ∗ φ_σ as Σ (μ_k/k!)·(−1)^k·φ_σ^(k) about a point, over k < n, and a remainder.

    By Taylor's theorem the remainder is an average of shifts of φ_σ^(n), times at most ∫ |x − c|ⁿ·|d|/n!. `terms` holds
    each k with μ_k/σ^k, and `remainder` bounds that integral over σⁿ. The cluster must be far narrower than σ.
    """

    def __init__(self, cluster: Cluster | Blurred, about: Exact, sigma: Size, length: int | None = None) -> None:
        self.terms: list[tuple[int, Size]] = []
        for n in count():
            self.length, self.remainder = n, cluster.absolute_moment(n, about) / sigma**n
            if self.remainder is NOTHING or n == length:
                break
            if (
                self.terms
                and n >= self.lead + _SPARE_MOMENTS
                and self.remainder.order > dict(self.terms)[self.lead].order
            ):
                break
            if n > 2 * limits.MAX_DEGREE:
                raise NoProof("too many moments of the difference vanish")
            if (moment := cluster.moment(n, about)).terms:
                self.terms.append((n, size_of(moment) / sigma**n))

    @property
    def lead(self) -> int:
        return min(self.terms, key=lambda term: term[1].order)[0]

    def norm(self) -> Size:
        """√σ times the L² norm."""
        pairs = (a * b * derivative_product(j, k) for j, a in self.terms for k, b in self.terms if (j + k) % 2 == 0)
        rest = self.remainder * derivative_product(self.length, self.length).sqrt()
        return (total(pairs).sqrt() + rest.within()).mapped(Interval.clipped)

    def norm_above(self) -> Size:
        """A bound on that, which only falls as σ grows if it is multiplied by σ^k, for the first k."""
        return total(
            abs(size) * derivative_product(k, k).sqrt() for k, size in [*self.terms, (self.length, self.remainder)]
        )


@cache
def derivative_product(j: int, k: int) -> Size:
    """∫ φ^(j)·φ^(k)/(j!·k!) for even j + k, by Plancherel's theorem."""
    with working_precision(BITS):
        value = (arb(j + k + 1) / 2).gamma() / (2 * arb.pi() * math.factorial(j) * math.factorial(k))
        return Size.of(value * (-1) ** (abs(j - k) // 2))
