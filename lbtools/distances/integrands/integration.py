"""Integration of an f-divergence over the whole line."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb

from lbtools.distances.comparison import Comparison, Local, Weights, up_to
from lbtools.distances.integrands.integrand import Integrand
from lbtools.measures.intervals import overlap
from lbtools.measures.measure import Measure
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.taylor.adaptive import Region, integrate
from lbtools.numerics.taylor.model import Estimate
from lbtools.numerics.taylor.panel import Panel, Span, Tail


def _tail_bound(kind: Integrand, laws: Comparison, start: Exact, side: int) -> arb:
    tails = laws.tails(side)
    envelope = tails.d.upper(start * side)
    return arb(0) if envelope is None else kind.over_tail(tails, start * side, envelope)


def _at_atom(kind: Integrand, atom: Weights) -> arb:
    return kind.at_point(atom.p.ball(), atom.q.ball(), atom.d.ball())


def _integral(
    laws: Comparison,
    on_panel: Callable[[Panel], Estimate],
    beyond: Callable[[Exact, int], arb],
    atoms: Callable[[], arb],
    bits: int,
    scale: arb | None = None,
) -> arb:
    """`on_panel` integrates over a panel's own coordinate, and `beyond` bounds all that lies past a point."""
    knots = laws.d.knots

    def enclose(span: Span) -> Estimate:
        if isinstance(span, Tail):
            return Estimate(up_to(beyond(span.start, span.side)))
        try:
            return on_panel(span).times(span.radius.ball())
        except TooWide:
            # Far from where the laws differ, the tail's bound spares resolving q. The integrand is non-negative.
            side = 0 if not knots else 1 if span.lo > knots[-1] else -1 if span.hi < knots[0] else 0
            if not side or laws.d.edge(side) is not None:
                raise
            return Estimate(up_to(beyond(span.end(-side), side)))

    regions = [Region(enclose, span, laws.mesh.split) for span in laws.spans()]
    return integrate(regions, bits, atoms, scale)


def divergence(kind: Integrand, laws: Comparison, bits: int) -> arb:
    """Raises Diverges if it is infinite."""
    kind.check_finite(laws)

    def on_panel(panel: Panel) -> Estimate:
        germs = laws.germs(panel)
        return kind.on_panel(Local(laws, panel)) if germs is None else kind.at_end(germs)

    def atoms() -> arb:
        return sum((_at_atom(kind, atom) for atom in laws.atoms), arb(0))

    return _integral(laws, on_panel, lambda start, side: _tail_bound(kind, laws, start, side), atoms, bits)


def _height(weight: Measure, x: Exact) -> arb:
    """At a jump, the higher side: so a support is closed, and a mirror changes nothing."""
    return weight.value(x, -1).ball().max(weight.value(x, 1).ball())


def weighted(
    kind: Integrand, laws: Comparison, weight: Measure, ceiling: Exact, bits: int, scale: arb | None = None
) -> arb:
    """The integral against a function 0 ≤ w ≤ ceiling. It must be finite without the weight too.

    The accuracy is relative to the value plus `scale`.
    """
    laws = Comparison(laws.p, laws.q, laws.d, also=[weight])
    kind.check_finite(laws)

    def on_panel(panel: Panel) -> Estimate:
        if weight.is_empty_at(panel.centre):
            return Estimate(arb(0))
        if (germs := laws.germs(panel)) is None:
            return (kind.model(Local(laws, panel)) * weight.model(panel)).integral()
        # The integrand is non-negative, so the range of the weight serves.
        return Estimate(kind.at_end(germs).value * weight.germ(panel, germs.d.side).bounded().range())

    def beyond(start: Exact, side: int) -> arb:
        if overlap((start, None) if side > 0 else (None, start), (weight.edge(-1), weight.edge(1))) is None:
            return arb(0)
        return _tail_bound(kind, laws, start, side) * ceiling.ball()

    def atoms() -> arb:
        return sum((_at_atom(kind, atom) * _height(weight, atom.x) for atom in laws.atoms), arb(0))

    return _integral(laws, on_panel, beyond, atoms, bits, scale)
