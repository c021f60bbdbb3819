"""Wasserstein distances, by the triangle inequality from laws with finitely many atoms that are provably as close."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb

from lbtools.distances.comparison import Comparison
from lbtools.measures.lattices.listing import exactly_listed, rounded
from lbtools.measures.measure import Measure
from lbtools.measures.tails import RightTail
from lbtools.measures.terms.lattices import Lattice
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, Exact
from lbtools.numerics.precision import check_effort, log2_above, within
from lbtools.numerics.taylor.adaptive import Diverges


def between_lattices(
    laws: Comparison, order: Exact | None, bits: int, distance: Callable[[Comparison, int], arb | Exact]
) -> arb | Exact:
    """W_order, with None for ∞. `distance` finds it for two laws without lattices."""
    p, q = laws.p, laws.q
    if p.knots and q.knots and not p.moved(ONE, shift := q.knots[0] - p.knots[0]) - q:
        return abs(shift)
    if order is None:
        _require_bounded(p, q)
        return distance(Comparison(exactly_listed(p), exactly_listed(q)), bits)
    steps = [abs(term.step) for measure in (p, q) for layer in measure.layers for term in layer.lattices]
    tolerance = min(steps).ball() / arb(2) ** (bits + 12)
    while True:
        check_effort()
        (first, slack), (second, more) = rounded(p, order, tolerance), rounded(q, order, tolerance)
        listed = Comparison(first, second)
        found = distance(listed, bits + 2) if listed.d else arb(0)
        value, slack = found if isinstance(found, arb) else found.ball(), slack + more
        if slack * arb(2) ** (bits + 2) < value:
            return value + within(slack)
        missing = log2_above(slack) - log2_above(value) + bits + 8 if value > 4 * slack else -log2_above(tolerance)
        tolerance /= arb(2) ** max(missing, 32)


def as_curves(law: Measure) -> Measure:
    """With the curve through its weights in the place of each lattice, so that the orders of the tails can be read."""
    return law.mapped(lambda term: [term.curve if isinstance(term, Lattice) else term])


def _require_bounded(p: Measure, q: Measure) -> None:
    """Raise Diverges if the quantiles of two tails drift apart without end."""
    for laws in ((p, q), (p.reflected, q.reflected)):
        tails = [RightTail(as_curves(law)) for law in laws]
        if tails[0].exists != tails[1].exists:
            raise Diverges
        if not any(term.hi is None for law in laws for layer in law.layers for term in layer.lattices):
            continue
        mine, theirs = (tail.growth for tail in tails)
        assert mine is not None and theirs is not None
        # A bounded shift changes no rate of a tail without a normal part; nor the power of an exponential one.
        if mine.a != theirs.a or (not mine.a and (mine.rate != theirs.rate or (not mine.h and mine != theirs))):
            raise Diverges
        raise NoProof("the displacement far out in these tails has no known bound")
