"""A narrow bump whose height stays comparable to the base, so that the divergence is not quadratic in it.

In the bump's coordinate and scale, the laws are b and b + H, for a fixed H and a base b that tends to a constant β. Let
G(s) be the divergence between β and β + H under noise s. By data processing G falls with s. Replacing β by b changes
both densities by a factor within 1 ± |b − β|/(β + min H), and the mean M by no more. Beside an end or a zero of the
base, b tends to polynomial pieces instead, and the same holds of them.
"""

from __future__ import annotations

from functools import cache
from itertools import pairwise

from flint import arb

from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.patterns import Pattern
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import constant_of, limit_of, size_of
from lbtools.asymptotics.sizes.size import BITS, CONSTANT, Domain, Size, greatest, hull, total
from lbtools.measures.intervals import distinct
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import dyadic, log2_above, working_precision

_REACH = 10  # standard deviations, which hold all but e^(−50) of the noise
_FINEST = -27
_NOUGHT = Polynomial({})


def tall_bump(kind: Kind, bump: Pattern, p: Size, q: Size, sigma: Exact) -> Size:
    """`bump` is p − q. Of the ranges `p` and `q` of the smoothed densities, one is that of the base alone."""
    is_on_q = q.is_sharp
    if len(bump.parts) != 1 or not (is_on_q or p.is_sharp):
        raise NoProof("a bump as tall as the base must have one shape, on a base that is flat in the limit")
    [(scale, shape)] = bump.parts
    shape = Measure.sum([(ONE * scale.sign() * (1 if is_on_q else -1), shape)])
    base = (q if is_on_q else p) * size_of(bump.unit) / size_of(abs(scale))
    if base.order != CONSTANT:
        raise NoProof("the bump is far taller than the base")
    with working_precision(40):
        level = Exact(dyadic(+base.limit.ball()))
    heights = hull([Size.of(0), *(fixed.polynomial_range(poly, lo, hi) for lo, hi, poly in fixed.plain_pieces(shape))])
    if not (floor := (heights + Size.of(level)).limit.lo) > 0:
        raise NoProof("the bump takes the density down to 0")

    @cache
    def flat(noise: Exact) -> Interval:
        # On a base of finite length. Within reach of the bump that is β to within e^(−50), and beyond it each of the
        # two divergences is at most e^(−50)·G(0).
        end = 1 + 2 * _REACH * noise
        plain = Measure.of(Piece(-end, end, Polynomial.of([level])))
        laws = [(ONE, plain + shape), (ONE, plain)][:: 1 if is_on_q else -1]
        value = kind.of_shapes(laws[0], laws[1], noise).limit
        tiny = arb(-(_REACH**2) // 2).exp() * 4 * (1 + level.ball() / floor)
        return value + Interval(-1, 1) * Interval(tiny * flat(ZERO).hi) if noise else value

    exact_noise, noise = constant_of(sigma / bump.unit), size_of(sigma / bump.unit)

    def band(domain: Domain) -> Interval:
        if not (change := (base.band(domain) - Interval(level.ball())).reach / floor) < 1:
            raise TooWide
        least, most = (exact_noise, exact_noise) if exact_noise is not None else around(noise, domain)
        return Interval(flat(most).lo, flat(least).hi) / Interval(1 - change, 1 + change)

    return size_of(abs(scale)) * Size(CONSTANT, band)


def on_a_slope(kind: Kind, bump: Pattern, q: Pattern) -> Size:
    """Without noise. `bump` is p − q, and `q` is in the same coordinate."""
    if len(bump.parts) != 1:
        raise NoProof("a bump as tall as the base must have one shape")
    [(scale, shape)] = bump.parts
    parts = [(ratio := own / abs(scale), limit_of(ratio), part) for own, part in q.parts]
    second = Measure.sum([(level, part) for _, level, part in parts])
    first = second + Measure.sum([(ONE * scale.sign(), shape)])
    change = total(
        abs(size_of(ratio - level)) * greatest(largest_ratio(part, law) for law in (first, second))
        for ratio, level, part in parts
        if ratio != level
    )
    return size_of(abs(scale)) * kind.of_shapes((ONE, first), (ONE, second)) * over_change(change)


def over_change(change: Size) -> Size:
    """The factor on a divergence, when p − q stays and each density is multiplied by a number within 1 ± change."""

    def factor(values: Interval) -> Interval:
        return Interval(1) / Interval(1 - values.reach, 1 + values.reach)

    return change.through(factor)


def largest_ratio(top: Measure, bottom: Measure) -> Size:
    """A bound on |top|/bottom, for fixed polynomial pieces. It proves that `bottom` is positive wherever `top` lies."""
    bounds = []
    for lo, hi in pairwise(distinct([*top.knots, *bottom.knots])):
        above, below = (
            sum((poly.at(lo, hi - lo) for start, stop, poly in fixed.plain_pieces(m) if start <= lo < stop), _NOUGHT)
            for m in (top, bottom)
        )
        if not above:
            continue
        for _ in range(2 if below else 0):  # cancel the zeros that they share, at one end and then at the other
            shared = min(above.order(), below.order())
            above, below = (poly.lowered(shared).at(ONE, -1) for poly in (above, below))
        if (values := fixed.polynomial_range(below, ZERO, ONE)).limit.sign <= 0:
            raise NoProof("beside a bump as tall as the base, one density falls to 0 faster than the other")
        bounds.append(abs(fixed.polynomial_range(above, ZERO, ONE)) / values)
    return greatest(bounds).mapped(lambda band: Interval(band.hi))


def around(noise: Size, domain: Domain) -> tuple[Exact, Exact]:
    """Round numbers on either side, so that many domains share one run of the engine."""
    with working_precision(BITS):
        centre = ZERO if noise.vanishes else Exact(dyadic(noise.limit.ball())).rounded(32)
        reach = (noise.values(domain) - Interval(centre.ball())).reach
        step = exact(2) ** max(log2_above(reach), _FINEST + (min(centre.log2(), 0) if centre else 0))
    return max(centre - step, ZERO), centre + step
