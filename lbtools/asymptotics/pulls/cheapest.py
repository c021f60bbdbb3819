"""The least of m·max(1, need/K(m)) over whole m, where K(m) is the least KL of some pairs under noise of variance 1/m.

Each pair's KL rises with m, and bounds K from above. Every `Floor` is a lower bound on the cost at all m at once, with
the noise at which it should be reached. The cost there is the upper bound, and the two must agree in the limit.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations

from flint import arb

from lbtools.asymptotics.distances import vanishing
from lbtools.asymptotics.distances.divergences import Compared, as_normal, divergence
from lbtools.asymptotics.distances.kinds import KL
from lbtools.asymptotics.distances.norms import Expansion, SmoothedSquare, derivative_product
from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.clusters import Cluster
from lbtools.asymptotics.laws.ranges import density, shrinks
from lbtools.asymptotics.sizes.proving import attempt, proof, size_of
from lbtools.asymptotics.sizes.size import BITS, Size, between, greatest, least
from lbtools.measures.measure import Measure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.precision import dyadic, working_precision

Laws = tuple[Measure, Measure]


@dataclass(frozen=True)
class Floor:
    cost: Size
    sigma: Exact


def least_cost(pairs: list[Laws], need: Size, by_transport: Size) -> Size:
    """`by_transport` is the bound from W₂, which holds at every m."""
    floor = min([Floor(by_transport, ONE), *_floors(pairs, need)], key=lambda f: (f.cost.order, -f.cost.limit.lo))
    kls = [size_of(divergence(KL, p, q, floor.sigma**2)) for pair in pairs for p, q in permutations(pair)]
    # K is no smaller at the next whole m.
    m = Size.of(1) if floor.sigma == 1 else size_of(floor.sigma**-2) + Size.of(1).up_to()
    if not (cost := between(floor.cost, m * greatest([Size.of(1), *(need / kl for kl in kls)]))).is_sharp:
        raise NoProof("the cheapest number of pulls of an arm is not found")
    return cost


def _floors(pairs: list[Laws], need: Size) -> Iterator[Floor]:
    ceilings: dict[int, Size] = {}
    for index, pair in enumerate(pairs):
        with attempt([]):
            ceilings[index] = size_of(divergence(KL, *pair, ZERO))
        first, second = (as_normal(law, ONE) for law in pair)
        if first and second and first[1] == second[1]:  # K(m)/m = shift²/(2·(1 + m·variance)) falls with m
            yield Floor(need / size_of(divergence(KL, *pair, ONE)), ONE)
    for index, pair in enumerate(pairs):
        bump = None
        with attempt([]):
            bump = _Bump(Compared.of(*pair, ZERO))
        found = []
        for ceiling in (ceiling for other, ceiling in ceilings.items() if bump and other != index):
            with attempt([]):
                found.append(bump.crossing(ceiling, need))
        with attempt([]):
            found += [bump.alone(need)] if bump and not found else []
        yield from found


def _simple(size: Size) -> Exact:
    """A power of ε and of its logarithm, times a short constant, that is about this size in the limit."""
    with working_precision(40):
        return Exact(dyadic(+size.limit.ball())) * proof().expansions.of_order(size.order)


class _Bump:
    """A pair that differs by one narrow bump, whose first moment that is not 0 has the order k ≥ 1."""

    def __init__(self, laws: Compared) -> None:
        if laws.variance or laws.d.sharp.atoms or not shrinks((cluster := Cluster(laws.d.sharp.terms)).lo, cluster.hi):
            raise NoProof("the laws do not differ by one narrow bump")
        self.laws, self.cluster = laws, cluster
        self.unsmoothed = vanishing.unsmoothed_above(KL, laws.p, laws.q, laws.d, [cluster])
        wide = proof().expansions.of_order(size_of(cluster.radius).order.raised(Fraction(1, 2)))
        self.k = Expansion(cluster, cluster.centre, size_of(wide)).terms[0][0]
        if not self.k:
            raise NoProof("the bump's mass is not shown to be 0")
        self._power = 2 * self.k + 1
        self._constant = self._far(wide, wide) * size_of(wide) ** self._power  # K ~ this/σ^(2k+1); it only steers

    def _wider(self, sigma: Exact) -> Exact:
        """Noise so much wider than σ that one pull of each arm, at that noise, costs more than the cheapest design."""
        return proof().expansions.of_order(size_of(sigma).order.raised(1 - Fraction(3, 2 * self.k + 2)))

    def _uniformly(self, square: Size, outside: Size, sigma: Exact, step: Size) -> Size:
        """square/M + τ·outside, with the window of this noise. The bounds on M and on τ hold for less noise too."""
        p, q = self.laws.p, self.laws.q
        height = vanishing.about(density(q, self.cluster.lo, self.cluster.hi))
        reach = vanishing.Reach(sigma, [outside * height / vanishing.about(square), 1 / (size_of(sigma) * height)])
        return square * KL.over_mean(*vanishing.densities(p, q, self.cluster, reach, step)) + outside * reach.escape

    def _far(self, least_noise: Exact, most_noise: Exact) -> Size:
        """A K* such that the KL at each σ between the two noises is at most K*·(least/σ)^(2k+1)."""
        noise = size_of(least_noise)
        if not vanishing.is_far(self.cluster, noise) or not least_noise <= most_noise <= 1:
            raise NoProof("the noise does not hide the bump")
        square = Expansion(self.cluster, self.cluster.centre, noise).norm_above() ** 2 / noise
        outside = self.unsmoothed * (size_of(most_noise) / noise) ** self._power
        return self._uniformly(square, outside, most_noise, self.cluster.absolute_mass / noise)

    def crossing(self, ceiling: Size, need: Size) -> Floor:
        """Where this pair's KL reaches another's ceiling. With less noise the ceiling binds, and with more this KL."""
        sigma = _simple((self._constant / ceiling) ** Fraction(1, self._power))
        wider = self._wider(sigma)
        top, m = self._far(sigma, wider), size_of(sigma**-2)
        # Between the two noises m/K(m) falls with m, as k ≥ 1. Past the wider one, m ≥ 1 and K is at most its
        # value there.
        return Floor(need * least([m / ceiling, m / top, size_of(wider / sigma) ** self._power / top]), sigma)

    def alone(self, need: Size) -> Floor:
        """Where σ²·K peaks, at noise of the order of the bump's width."""
        if len((own := self.cluster.pattern).parts) != 1:
            raise NoProof("the bump has more than one shape")
        [(scale, shape)] = own.parts
        peak, place = _peak(shape, self.k)
        wider = self._wider(own.unit)
        square, outside = size_of(scale**2 * own.unit) * peak, self.unsmoothed * size_of(wider**2)
        # The step is so large that it is not used: no one bound on |p − q| would hold for every noise.
        top = self._uniformly(square, outside, wider, Size.of(1, size_of(1 / own.unit).order))
        return Floor(need * least([1 / top, 1 / self._far(wider, wider)]), own.unit * place)


def _peak(shape: Measure, k: int) -> tuple[Size, Exact]:
    """A sharp upper bound on s²·N(s) over all s, and about where it is reached.

    N is a Laplace transform in v = s², so log N lies below its chords. Far out, N is at most the remainder of the
    expansion with no terms.
    """
    square = SmoothedSquare(shape)
    far = (fixed.absolute_mass(shape) ** 2 * derivative_product(k, k)).limit.hi
    with working_precision(BITS):
        values = {0.0: square.unsmoothed.ball(), 1.0: square.at(arb(1))}

        def height(s: float) -> arb:
            if s not in values:
                values[s] = square.at(arb(s))
            return values[s] * s * s

        def above(lo: float, hi: float) -> tuple[float, float, float, arb]:
            start, stop = arb(lo) ** 2, arb(hi) ** 2
            rate = ((values[lo] / values[hi]).log() / (stop - start)).lower()
            at = (1 / rate).min(stop).max(start) if rate > 0 else stop
            bound = (values[lo] * at * (-rate * (at - start)).exp()).upper()
            return -float(bound.log()), lo, hi, bound

        end, cells = 1.0, [above(0.0, 1.0)]
        while True:
            best = max(values, key=lambda s: height(s).mid())
            if not (beyond := far * arb(end) ** (1 - 2 * k)) < height(best):
                height(end := 4 * end)
                heapq.heappush(cells, above(end / 4, end))
            elif cells[0][3] > height(best) * (1 + 2.0**-28):
                _, lo, hi, _ = heapq.heappop(cells)
                height(middle := (lo + hi) / 2)
                for ends in ((lo, middle), (middle, hi)):
                    heapq.heappush(cells, above(*ends))
            else:
                return Size.of(max(beyond.upper(), *(cell[3] for cell in cells))), Exact(dyadic(arb(best)))
