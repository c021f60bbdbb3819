"""The two ends that are handled as each other: a tail like a power, and a point where no power describes a density."""

from __future__ import annotations

import contextlib

from flint import arb

from lbtools.distances.comparison import Comparison, Germs, up_to
from lbtools.distances.integrands.expansion import BOUNDED, Expansions, Order
from lbtools.distances.integrands.generator import Side
from lbtools.distances.integrands.integrand import Integrand
from lbtools.measures.far import T_LINE
from lbtools.measures.tails import RightTail
from lbtools.measures.tails.inversion import inverted
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.precision import log2_above, within
from lbtools.numerics.taylor.decay import Decay, Slow
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.panel import Panel, Tail


def far_germs(laws: Comparison, tail: Tail) -> Germs | None:
    """The tail as a singular end, if either law falls like a power there and it starts far enough out."""
    tails = laws.tails(tail.side)
    if tails.p.has_power or tails.q.has_power:
        with contextlib.suppress(TooWide, NoProof):
            return Germs(*(own.far_germ(tail.start * tail.side) for own in tails))
    return None


def over_far_tail(kind: Integrand, laws: Comparison, tail: Tail) -> Enclosed | None:
    """The integral over such a tail."""
    tails, start = laws.tails(tail.side), tail.start * tail.side
    for way, side in kind.generator.sides.items():
        large, small = (tails.p, tails.q)[::way]
        if side.order == Order(ZERO, 1) and large.has_power and small.exists and not small.has_power:
            with contextlib.suppress(TooWide, NoProof):
                return Enclosed(_against_lighter(side, large, small, start) / 2)
    if (germs := far_germs(laws, tail)) is not None:
        with contextlib.suppress(TooWide, NoProof):
            if (found := kind.at_end(germs).times(arb(0.5))).value.is_finite():
                return found
    return None


def _against_lighter(side: Side, large: RightTail, small: RightTail, start: Exact) -> arb:
    """Twice ∫ large·G(s), where s = small/large is tiny and G(s) is c·log(1/s) plus a constant and a small rest.

    The log of the lighter tail lies between those of its envelopes, which a power integrates in closed form.
    """
    germ, upper, lower = large.far_germ(start), small.upper(start), small.lower(start)
    if upper is None or (depth := -log2_above((upper / large.lower(start)).highest())) < side.depth:
        raise TooWide
    terms, mass = side.expansion.terms, germ.integral().value
    rest = [(order, size) for order, size in side.expansion.sizes if order < BOUNDED] + side.expansion.rest
    constant = terms.get(BOUNDED, ZERO).ball() + within(Expansions(min(depth, 1 << 20)).highest(rest))
    # The density is t^(power + 2)·model/start.
    own = (germ * (germ.model.log() - start.ball().log())).integral().value
    own += (germ.power + 2).ball() * germ.integral(with_log=True).value
    above = _log_integral(germ, upper.rebased(start, 1), start)
    below = _log_integral(germ, lower.rebased(start, -1), start)
    return terms[side.order].ball() * (own - above.union(below)) + constant * mass


def _log_integral(germ: Germ, decay: Decay, start: Exact) -> arb:
    """∫ germ·log(decay), where the decay's reach is the start: so s = start·(1 − t)/t and L = −log t."""
    _, k, g, h = decay.slow or Slow(start)
    if h or not decay.scale > 0:
        raise TooWide
    total = (decay.scale.log() + decay.c.ball()) * germ.integral().value - k.ball() * germ.integral(True).value
    distance = Germ(-ONE, Model((1 - T_LINE) * start.ball()), -1)
    for weight, factor in ((decay.b, distance), (decay.a, distance * distance)):
        if weight:
            total += weight.ball() * (germ * factor).integral().value
    return total + g.ball() * germ.model.range() * 4 / (germ.power + 1).ball() ** 3  # ∫₀¹ tⁿ·log² t = 2/(n + 1)³


def around(laws: Comparison, panel: Panel, side: int) -> tuple[Comparison, Tail]:
    """The laws of 1/|x − end| near the panel's end on that side, and the tail of theirs that the panel is."""
    known: dict[tuple[Exact, int], Comparison] = vars(laws).setdefault("_inverted", {})
    if (key := (panel.end(side), -side)) not in known:
        p, q, d = (inverted(measure, *key) for measure in (laws.p, laws.q, laws.d))
        known[key] = Comparison(p, q, d)
    start = 1 / (2 * panel.radius)
    return known[key], Tail(start, 1, start)


def at_any_end(kind: Integrand, laws: Comparison, panel: Panel, germs: Germs) -> Enclosed:
    """`kind.at_end`, or failing that a bound. A divergence is the same in any coordinate."""
    try:
        return kind.at_end(germs)
    except NoProof:
        near, tail = around(laws, panel, germs.q.side)
        near.growths(1)  # NoProof again, unless both orders are known
    kind.check_finite(near)
    if (found := over_far_tail(kind, near, tail)) is not None:
        return found.times(1 / panel.radius.ball())
    tails = near.tails(1)
    envelope = tails.d.upper(tail.start)
    bound = arb(0) if envelope is None else kind.over_tail(tails, tail.start, envelope)
    return Enclosed(up_to(bound / panel.radius.ball()))


def ratio_by_envelopes(laws: Comparison, tail: Tail) -> arb:
    """A ball for p/q over a tail, where both have one order."""
    tails, start = laws.tails(tail.side), tail.start * tail.side
    p, q = tails.p.upper(start), tails.q.upper(start)
    if p is None or q is None or laws.p.is_smoothed or laws.q.is_smoothed or start.log2() > 1000:
        raise NoProof("the limit of the likelihood ratio in a tail is not known")
    return (p / tails.q.lower(start)).highest().union(1 / (q / tails.p.lower(start)).highest())
