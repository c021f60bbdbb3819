"""A divergence under noise σ that tends to 0, between laws that differ by narrow bumps on a positive density.

Each cluster of bumps gets a window that reaches t·σ beyond it, with t² of the order of log(1/ε), so that the noise goes
further with a probability of at most τ = e^(−t²/2), a power of ε. In a window the smoothed densities are nearly flat,
and the divergence is a squared norm over the mean M. The integrand is convex and homogeneous, so by Jensen's inequality
it is at most the unsmoothed integrand, smoothed. Outside the windows that has at most τ of its mass.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

from flint import arb

from lbtools.asymptotics.distances import unsmoothed
from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.distances.norms import Expansion, near_norm
from lbtools.asymptotics.distances.panels import Panels, Part
from lbtools.asymptotics.distances.tall import tall_bump
from lbtools.asymptotics.laws.clusters import Cluster, clusters
from lbtools.asymptotics.laws.ranges import density, shrinks
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import proof, size_of
from lbtools.asymptotics.sizes.size import BITS, LOG, NOTHING, Order, Size, between, joined, total
from lbtools.measures.measure import Measure
from lbtools.measures.transforms import slope_of
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import HALF, Exact, exact
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.model import Model

_SPARE_POWER, _SPARE_LOG = Fraction(1, 8), 4


class Reach:
    """t·σ and τ, chosen so that τ times each of `large` is small. Any other choice would be as sound."""

    def __init__(self, sigma: Exact, large: Iterable[Size]) -> None:
        sizes = [size for size in large if size is not NOTHING]
        power = _SPARE_POWER + max([Fraction(0), *(-size.order.power for size in sizes)])
        with working_precision(BITS):
            spare = _SPARE_LOG + max([0, *(math.ceil(float(size.limit.reach.log())) for size in sizes)])
            self.escape = Size.of(arb(-spare).exp(), Order(power))
        self.t = (2 * (proof().expansions.of_order(LOG) * power + spare)) ** HALF
        self.length, self.sigma = self.t * sigma, size_of(sigma)
        if not size_of(self.length).vanishes:
            raise NoProof("the noise falls too slowly")

    def around(self, measure: Measure, lo: Exact, hi: Exact, times: int) -> Size:
        lo, hi = lo - times * self.length, hi + times * self.length
        if any(lo <= atom.x <= hi for atom in measure.sharp.atoms):
            raise NoProof("an atom lies within the noise's reach of a bump")
        return density(measure, lo, hi)

    def averaged(self, values: Size) -> Size:
        """A smoothed density, from its values within reach: their average, and at most φ_σ(t·σ) from far away."""
        return values * (1 - self.escape.up_to()) + (self.escape / self.sigma).up_to()

    def smoothed(self, law: Measure, cluster: Cluster) -> Size:
        """The smoothed density in the window. The lower end holds for all less noise too."""
        return self.averaged(self.around(law, cluster.lo, cluster.hi, 2))


def about(size: Size) -> Size:
    """Roughly the size, for a choice that any value would leave sound."""
    return Size.of(size.limit.reach, size.order)


def bumps_of(d: Measure, sigma: Exact) -> list[Cluster]:
    if d.sharp.atoms:
        raise NoProof("the laws differ in an atom, and the noise is too small to hide it")
    stride = size_of(sigma) * Size.of(1, LOG)

    def are_apart(last: Cluster, start: Exact) -> bool:
        width = size_of(last.radius)
        return size_of(start - last.hi).order < (min(stride.order, width.order) if width.vanishes else stride.order)

    return clusters(d.sharp.terms, are_apart)


def is_far(cluster: Cluster, sigma: Size) -> bool:
    return (size_of(cluster.radius) / sigma).vanishes


def densities(p: Measure, q: Measure, cluster: Cluster, reach: Reach, step: Size) -> tuple[Size, Size]:
    """Both smoothed densities in the window, given that they are at most `step` apart."""
    first, second = reach.smoothed(p, cluster), reach.smoothed(q, cluster)
    if step.order <= max(first.order, second.order):
        return first, second

    def common(*ranges: Size) -> Size:
        return joined(ranges, lambda bands: Interval(max(b.lo for b in bands), min(b.hi for b in bands)))

    return common(first, second + step.within()), common(second, first + step.within())


def unsmoothed_above(kind: Kind, p: Measure, q: Measure, d: Measure, bumps: list[Cluster]) -> Size:
    return total(
        density(d, c.lo, c.hi) ** 2 * size_of(2 * c.radius) * kind.over_mean(*(density(m, c.lo, c.hi) for m in (p, q)))
        for c in bumps
    ).up_to()


def divergence(kind: Kind, p: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    bumps, noise = bumps_of(d, sigma), size_of(sigma)
    if not all(shrinks(cluster.lo, cluster.hi) for cluster in bumps):
        return _on_long_cells(kind, p, q, d, sigma)
    norms = [
        Expansion(c, c.centre, noise).norm() / noise.sqrt() if is_far(c, noise) else near_norm(c, noise) for c in bumps
    ]
    mass, outside = total(c.absolute_mass for c in bumps), unsmoothed_above(kind, p, q, d, bumps)
    height, norm = about(density(q, bumps[0].lo, bumps[0].hi)), about(total(norms))
    reach = Reach(sigma, (outside * height / norm**2, 1 / (noise * height), mass / (norm * noise.sqrt())))
    if any(right.lo - left.hi <= 2 * reach.length for left, right in pairwise(bumps)):
        raise NoProof("two bumps are within the noise's reach of each other")
    # Outside its window, a cluster's smoothed norm is at most its mass times that of φ_σ beyond t·σ, by Minkowski's
    # inequality; and ∫ φ_σ² there is at most τ²/σ.
    leak, value = mass * reach.escape / noise.sqrt(), outside * reach.escape
    for cluster, own in zip(bumps, norms, strict=True):
        ranges = densities(p, q, cluster, reach, mass / noise)
        inside = (own + leak.within()).mapped(Interval.clipped) ** 2 * kind.over_mean(*ranges)
        if not inside.is_sharp and len(bumps) == 1 and not is_far(cluster, noise):
            # Its flat model has the same window, and has at most τ of its unsmoothed value outside it.
            flat = tall_bump(kind, cluster.pattern, *ranges, exact(0))
            inside = tall_bump(kind, cluster.pattern, *ranges, sigma) - (flat * reach.escape).up_to()
        value += inside
    return value


def _on_long_cells(kind: Kind, p: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    """Noise can only lower the divergence. And farther than t·σ from every knot, it hardly changes a density."""
    if q.sharp.lattices:
        raise NoProof("the base has many atoms, each of which the noise turns into a peak")  # and they are not knots
    upper, noise = size_of(unsmoothed.divergence(kind, p, q, d)), size_of(sigma)
    parts = [part for cell in unsmoothed.cells(p, q, d) for part in unsmoothed.long_cells(cell)]
    reach, lower = Reach(sigma, [1 / (noise * upper)]), []

    def blurred(cell: unsmoothed.Tract, measure: Measure) -> list[Part]:
        # |f ∗ φ_σ − f| is at most σ·sup|f′| from within reach, and τ·sup|f| + mass·φ_σ(t·σ) from beyond.
        # The mass is at most 2.
        found = [Part(reach.escape / noise, lambda _: Model.constant(1), is_remainder=True)]
        for scale, shape in unsmoothed.continued(cell, measure):
            steepest = (
                unsmoothed.highest(slope_of(shape), cell) * noise + unsmoothed.highest(shape, cell) * reach.escape
            )
            found += [Part(scale, shape.model), Part(scale * steepest, found[0].model, is_remainder=True)]
        return found

    for cell in parts:
        if not shrinks(*cell.ends):
            panels = Panels(kind, blurred(cell, d), blurred(cell, q))
            lower.append(unsmoothed.between_limits(panels, cell, 2 * size_of(reach.length)))
    return between(total(lower), upper)
