"""The two ends that are handled as each other: a tail like a power, and a point where no power describes a density."""

from __future__ import annotations

import contextlib
from typing import Any

from flint import arb

from lbtools.distances.comparison import Comparison, Germs, up_to
from lbtools.measures.inversion import inverted
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.taylor.model import Estimate
from lbtools.numerics.taylor.panel import Panel, Tail


def far_germs(laws: Comparison, tail: Tail) -> Germs | None:
    """The tail as a singular end, if either law falls like a power there and it starts far enough out."""
    tails = laws.tails(tail.side)
    if tails.p.has_power or tails.q.has_power:
        with contextlib.suppress(TooWide, NoProof):
            return Germs(*(own.far_germ(tail.start * tail.side) for own in tails))
    return None


def over_far_tail(kind: Any, laws: Comparison, tail: Tail) -> Estimate | None:
    """The integral of an `Integrand` over such a tail."""
    if (germs := far_germs(laws, tail)) is not None:
        with contextlib.suppress(TooWide, NoProof):
            if (found := kind.at_end(germs).times(arb(0.5))).value.is_finite():
                return found  # type: ignore[no-any-return]
    return None


def around(laws: Comparison, panel: Panel, side: int) -> tuple[Comparison, Tail]:
    """The laws of 1/|x − end| near the panel's end on that side, and the tail of theirs that the panel is."""
    known: dict[tuple[Exact, int], Comparison] = vars(laws).setdefault("_inverted", {})
    if (key := (panel.end(side), -side)) not in known:
        known[key] = Comparison(*(inverted(measure, *key) for measure in (laws.p, laws.q, laws.d)))
    start = 1 / (2 * panel.radius)
    return known[key], Tail(start, 1, start)


def at_any_end(kind: Any, laws: Comparison, panel: Panel, germs: Germs) -> Estimate:
    """`kind.at_end`, or failing that a bound. A divergence is the same in any coordinate."""
    try:
        return kind.at_end(germs)  # type: ignore[no-any-return]
    except NoProof:
        near, tail = around(laws, panel, germs.q.side)
        near.growths(1)  # NoProof again, unless both orders are known
    kind.check_finite(near)
    tails = near.tails(1)
    envelope = tails.d.upper(tail.start)
    bound = arb(0) if envelope is None else kind.over_tail(tails, tail.start, envelope)
    return Estimate(up_to(bound / panel.radius.ball()))


def ratio_by_envelopes(laws: Comparison, tail: Tail) -> arb:
    """A ball for p/q over a tail, where both have one order."""
    tails, start = laws.tails(tail.side), tail.start * tail.side
    p, q = tails.p.upper(start), tails.q.upper(start)
    if p is None or q is None or laws.p.is_smoothed or laws.q.is_smoothed or start.log2() > 1000:
        raise NoProof("the limit of the likelihood ratio in a tail is not known")
    return (p / tails.q.lower(start)).highest().union(1 / (q / tails.p.lower(start)).highest())
