"""Bounds on the transport map over a left tail, where p is carried onto q. Envelopes face right, so x is negated."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

from flint import arb

from lbtools.distances.comparison import Comparison, Tails
from lbtools.measures.intervals import End
from lbtools.measures.tails import LayerTail
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ZERO, Exact, exact
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import Diverges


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
    # and for exponential tails the powers too.
    if p.a != q.a or (not p.a and p != q):
        raise Diverges
    if tails.d.exists and not tails.d.is_lighter_than(q):
        raise NoProof("the displacement far out in these tails has no known bound")
    return ZERO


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
    if (edges := _edges(tails)) is None:
        raise TooWide
    return _by_edges(*edges, -x)


def tail_cost(laws: Comparison, x: Exact, order: Exact, reach: Callable[[], tuple[Exact, End]]) -> arb:
    """An upper bound on ∫ |T − x|^order dF left of x. `reach` gives a point above T(x), and the target's left end."""
    tails, power = laws.tails(-1), order.ball()
    with contextlib.suppress(TooWide, NoProof):
        if (size := abs(tail_move(laws, x)).upper()).is_zero():
            return size
        if (growth := tails.q.growth) is not None and tails.d.is_lighter_than(growth):
            return size**power  # the mass is at most 1
    if (density := tails.p.upper(-x)) is None:
        return arb(0)
    # |T(y) − y| ≤ |y − x| + |x − top| + |top − T(y)|, and a sum of three is at most three times the largest.
    top, bottom = reach()
    offset = abs(top - x) + (ZERO if bottom is None else top - bottom)
    total = density.moment(order) + (offset.ball() ** power if offset else 0) * density.moment()
    if bottom is None and (other := tails.q.upper(-top)) is not None:
        total += other.moment(order)
    return total * exact(3).ball() ** power
