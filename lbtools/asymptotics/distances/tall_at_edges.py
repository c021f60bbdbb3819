"""A bump as tall as the base, beside an end, a jump or a zero of it, under noise that is at most of the bump's order.

In units of the bump's width and mass, the bump is a fixed H. On each side of the edge the base is a fixed c·z^j, times
a number within 1 ± η. Let G(s) be the divergence under noise s between the fixed laws P and Q that this gives, cut off
2R·s beyond the bump, and let |H| ≤ k·min(P, Q). Then the true densities are within 1 ± η·(1 + k) of P and Q.

By data processing the divergence falls with s, so each bound needs only one s. The base that was cut off adds some
g ≥ 0 to both smoothed densities. That raises the mean M, so G is an upper bound. And it multiplies M by at most
1 + g/min(P, Q), so the integrand, which is at most k²·min(P, Q), loses at most k²·g. The lower bound counts only the
points within R·s of the bump, which by Jensen's inequality leaves out at most e^(−R²/2)·G(0).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from flint import arb

from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.distances.tall import around, largest_ratio, over_change
from lbtools.asymptotics.distances.vanishing import Reach
from lbtools.asymptotics.laws.clusters import Cluster
from lbtools.asymptotics.laws.patterns import fixed_shapes, whole
from lbtools.asymptotics.laws.ranges import density
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import constant_of, limit_of, proof, size_of
from lbtools.asymptotics.sizes.size import CONSTANT, Domain, Size, greatest, total
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import X

_R = 16
_NO_POWER = "the base is not about a power of the distance, on each side of one point beside the bump"


def divergence(kind: Kind, p: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    bump = Cluster(d.sharp.terms)
    unit = whole(bump.radius)

    def near_knots(law: Measure) -> list[Exact]:
        return [x for x in law.sharp.knots if size_of((x - bump.centre) / unit).order >= CONSTANT]

    base = min((q, p), key=lambda law: len(near_knots(law)))
    edge = (near_knots(base) or [limit_of(bump.centre)])[0]
    (scale, shape), *others = fixed_shapes(d.moved(1 / unit, -edge / unit).sharp.terms)
    if others or base.is_smoothed:
        raise NoProof("a bump as tall as the base must have one shape, on a base that is not smoothed")
    shape, mass = Measure.sum([(ONE * scale.sign() * (1 if base is q else -1), shape)]), abs(scale)
    extent, loudest = max(map(abs, shape.knots)), 2 * limit_of(sigma / unit) or ONE / _R
    reach = Reach(loudest * unit, [1 / size_of(mass * proof().expansions.eps)])
    powers = list(_powers(base, edge, unit, mass, unit * (extent + 2 * _R * loudest) + reach.length))

    def models(s: Exact) -> list[Measure]:
        end = extent + 2 * _R * s
        ends = {-1: (-end, ZERO), 1: (ZERO, end)}
        cut = Measure.of(*(Piece(*ends[side], X**j * c) for side, c, j, _ in powers))
        return [cut + shape, cut][:: 1 if base is q else -1]

    @cache
    def modelled(s: Exact) -> Interval:
        first, second = models(s)
        return kind.of_shapes((ONE, first), (ONE, second), s).limit

    k = greatest(largest_ratio(shape, law) for law in models(ZERO))
    factor = over_change(total(eta for *_, eta in powers) * (1 + k))
    # ∫ g over the points that count. Within the window η < 1, and Cauchy–Schwarz bounds E[c·|z + s·Z|^j; |Z| > R].
    # Of the mass beyond the window, the noise brings at most τ.
    length = 2 * (extent + _R * loudest)
    nearby = total(Size.of(2 * length * abs(c) * (length + 2 * j * loudest) ** j) for _, c, j, _ in powers)
    brought = k**2 * (nearby * arb(-(_R**2) // 4).exp() + reach.escape / size_of(mass))
    exact_noise, noise = constant_of(sigma / unit), size_of(sigma / unit)

    def band(domain: Domain) -> Interval:
        scaled = factor.band(domain)
        least, most = (exact_noise, exact_noise) if exact_noise is not None else around(noise, domain)
        if most > loudest:
            raise TooWide
        lost = brought.values(domain).hi + arb(-(_R**2) // 2).exp() * modelled(ZERO).hi
        return Interval(modelled(most).lo - lost, modelled(least).hi).clipped() * scaled

    return size_of(mass) * Size(CONSTANT, band)


def _powers(
    base: Measure, edge: Exact, unit: Exact, mass: Exact, window: Exact
) -> Iterator[tuple[int, Exact, int, Size]]:
    """Each side on which the base has mass within the window, with its c, j and η."""
    knots = [x for x in base.sharp.knots if x != edge]
    if any(abs(x - edge) <= window for x in (*knots, *(atom.x for atom in base.sharp.atoms))):
        raise NoProof(_NO_POWER)
    for side in (-1, 1):
        if not (terms := base.sharp.covering(edge, side)):
            continue
        if len(terms) > 1 or not isinstance(piece := terms[0], Piece):
            raise NoProof(_NO_POWER)
        j = piece.around(edge).order()
        quotient = piece.around(edge).lowered(j) * (unit ** (j + 1) / mass)
        if not (c := limit_of(quotient[0])):
            raise NoProof("the bump is far taller than the base")
        measure = Measure.of(Piece(None, None, quotient, piece.rate))
        ratio = density(measure, *sorted((ZERO, side * window))) / Size.of(c)
        yield side, c, j, abs(ratio - 1)
