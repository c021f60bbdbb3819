"""Bounds on the transport map over a left tail, where p is carried onto q. Envelopes face right, so x is negated."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import reduce

from flint import arb

from lbtools.distances.comparison import Comparison, Tails, up_to
from lbtools.distances.transport.coupling import over_power_tail
from lbtools.measures.intervals import End
from lbtools.measures.tails import LayerTail
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import Diverges, resolution
from lbtools.numerics.taylor.model import Enclosed


def _edges(tails: Tails) -> tuple[LayerTail, LayerTail] | None:
    """The two laws' layers, if each is one bounded law smoothed, and by the same σ."""
    match tails.p.layers, tails.q.layers:
        case [p], [q] if p.variance and p.variance == q.variance and p.edge is not None and q.edge is not None:
            return p, q
    return None


def tail_limit(laws: Comparison) -> Exact:
    """A size that the displacement approaches far out in the tail, or 0. Raises Diverges if it has no bound."""
    tails = laws.tails(-1)
    if not tails.p.exists or not tails.q.exists:
        if tails.p.exists or tails.q.exists:
            raise Diverges
        return ZERO
    if (edges := _edges(tails)) is not None:
        return abs((edges[0].edge or ZERO) - (edges[1].edge or ZERO))
    p, q = tails.p.growth, tails.q.growth
    assert p is not None and q is not None
    # Matching exp(a·x² + b·x)·x^k with the same at x + Δ needs an unbounded Δ unless the leading rates agree,
    # and for tails no lighter than an exponential the powers too.
    if p.a != q.a or (not p.a and (p.rate != q.rate or (not p.h and p != q))):
        raise Diverges
    if tails.d.exists and not tails.d.is_lighter_than(q) and not _are_exponential(tails):
        raise NoProof("the displacement far out in these tails has no known bound")
    return ZERO


def require_finite(laws: Comparison, order: Exact | None) -> None:
    """Raise Diverges if a tail like a power makes W_order infinite, with None for ∞, and NoProof if it may."""
    for side in (-1, 1):
        if not laws.has_power(side) or not (tails := laws.tails(side)).d.exists:
            continue
        growths = [growth for tail in (tails.p, tails.q) if (growth := tail.growth) is not None]
        top = max(growths)
        if (order is not None and top.has_moment(order)) or tails.d.is_lighter_than(top):
            continue
        # Unless the densities' ratio tends to 1, nor does that of the quantiles; the displacement is then like x.
        if len(growths) < 2 or min(growths) < top or _differ_far_out(laws, tails):
            raise Diverges
        raise NoProof("the displacement far out in these tails has no known bound")


def _differ_far_out(laws: Comparison, tails: Tails) -> bool:
    """Whether two densities that fall like one power are proved to have a ratio that stays away from 1."""
    reach = max(abs(laws.mesh.points[0]), abs(laws.mesh.points[-1]), laws.mesh.step).rounded()
    for bits in (16, 128, 1024):
        with resolution(32 * bits, 32), contextlib.suppress(TooWide):
            p, q = (tail.far_germ(reach * exact(2) ** bits) for tail in (tails.p, tails.q))
            if p.power == q.power and not p.model.range().overlaps(q.model.range()):
                return True
    return False


def _are_exponential(tails: Tails) -> bool:
    """Whether each tail is a multiple of one exponential, plus lighter ones."""
    leads = [tail.leading.leading_term for tail in (tails.p, tails.q) if not tail.measure.is_smoothed and tail.exists]
    is_plain = len(leads) == 2 and all(isinstance(lead, Piece) and lead.poly.degree < 1 for lead in leads)
    return is_plain and tails.p.growth == tails.q.growth


def _by_rate(tails: Tails, start: Exact) -> arb:
    """If both densities are within constants of exp(b·s), so are the masses beyond s, and Δ is log(q/p)/|b|."""
    growth, knots = tails.q.growth, tails.q.measure.knots
    assert growth is not None
    if (room := (start - knots[-1]) / 2) <= 0:
        raise TooWide
    heights = []
    for tail, first in ((tails.p, start), (tails.q, start - room)):
        upper, lower = tail.upper(first), tail.lower(first)
        if upper is None or any(decay.a or decay.slow or decay.b != growth.b for decay in (upper, lower)):
            raise TooWide
        ends = (decay.scale.log() + (decay.c + growth.b * (start - first)).ball() for decay in (upper, lower))
        heights.append(reduce(arb.union, ends))
    # q's envelopes hold only within `room` of the start, so the displacement must not lead out of that.
    if not abs(move := (heights[0] - heights[1]) / growth.b.ball()) < room.ball():
        raise TooWide
    return move


def _by_difference(tails: Tails, start: Exact) -> arb:
    """Where the laws differ by something lighter than q: |Δ| ≤ δ as soon as δ·min q over x ± δ covers |F − G|."""
    if (d := tails.d.upper(start)) is None:
        return arb(0)
    d, rate = d.plain(1), tails.q.lower(start).plain(-1).b
    if d.a > 0 or d.b >= 0 or not rate:
        raise TooWide
    room = (-1 / rate).rounded() / 2
    floor = tails.q.lower(start - room).plain(-1).moved(2 * room)
    # d's envelope is log-concave and falling, so its integral beyond a point is at most its value there over |b|.
    bound = (d / floor).highest() / -d.b.ball()
    if not bound < room.ball():
        raise TooWide
    return within(bound)


def _by_edges(p: LayerTail, q: LayerTail, start: Exact) -> arb:
    """Far beyond two edges, the displacement is nearly their difference.

    With mass m within h of its edge b, a smoothed law has m·Φ̄((x − b + h)/σ) ≤ P(X > x) ≤ Φ̄((x − b)/σ), and
    Φ̄(z + a) ≤ exp(−a·z)·Φ̄(z) for a, z ≥ 0. Matching the two laws' bounds gives Δ within h + a·σ of the
    difference, for a = 2·log(1/m)/z as long as that is at most z/2.
    """
    assert p.edge is not None and q.edge is not None
    sigma, beyond = p.variance**HALF, start - p.edge
    if beyond <= sigma:
        raise TooWide
    z, width = (beyond / sigma).ball(), (p.variance / beyond).rounded()
    slack = max((-2 * layer.zone_mass(width).log() / z).upper() for layer in (p, q)).max(arb(0))
    if not 2 * slack < z:
        raise TooWide
    return (q.edge - p.edge).ball() + within(width.ball() + slack * sigma.ball())


def tail_move(laws: Comparison, x: Exact) -> arb:
    """A ball for the displacement, up to its sign, everywhere left of x."""
    tails = laws.tails(-1)
    if not tails.q.exists:
        raise TooWide
    if (growth := tails.q.growth) is not None and tails.d.is_lighter_than(growth):
        return _by_difference(tails, -x)
    if _are_exponential(tails):
        return _by_rate(tails, -x)
    if (edges := _edges(tails)) is None:
        raise TooWide
    return _by_edges(*edges, -x)


def tail_cost(laws: Comparison, x: Exact, order: Exact, reach: Callable[[], tuple[Exact, End]]) -> Enclosed:
    """∫ |T − x|^order dF left of x. `reach` gives a point above T(x), and the target's left end."""
    tails, power = laws.tails(-1), order.ball()
    with contextlib.suppress(TooWide, NoProof):
        if (size := abs(tail_move(laws, x)).upper()).is_zero():
            return Enclosed(size)
        if (growth := tails.q.growth) is not None and tails.d.is_lighter_than(growth):
            return Enclosed(up_to(size**power))  # the mass is at most 1
    if (density := tails.p.upper(-x)) is None:
        return Enclosed(arb(0))
    top, bottom = reach()
    spread = arb(0)  # at least ∫ |top − T|^order dF
    if bottom is None and (other := tails.q.upper(-top)) is not None:
        spread = other.moment(order)
    elif bottom is not None and (width := top - bottom):
        spread = (width.ball() ** power * density.moment()).abs_upper()
    if tails.p.has_power:
        with contextlib.suppress(TooWide, NoProof):
            # By Minkowski's inequality, the order-th root is within that of `spread` of that of ∫ |y − top|^order dF.
            main = over_power_tail(tails.p.far_germ(-x), Polynomial.of([top, ONE]), -x, order)
            if main.value > 0:
                root, slack = main.value ** (1 / power), spread ** (1 / power) if spread > 0 else spread
                least = (root - slack).lower() ** power if root > slack else arb(0)
                return Enclosed(least.union((root + slack).upper() ** power), main.noise)
    # |T(y) − y| ≤ |y − x| + |x − top| + |top − T(y)|, and a sum of three is at most three times the largest.
    offset = (top - x).ball().abs_upper() ** power * density.moment() if top - x else 0
    return Enclosed(up_to((density.moment(order) + offset + spread) * 3**power))
