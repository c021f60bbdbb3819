"""Integration of an f-divergence over the whole line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from flint import arb

from lbtools.distances.comparison import Comparison, Local, Weights, up_to
from lbtools.distances.integrands.ends import at_any_end, over_far_tail
from lbtools.distances.integrands.integrand import Integrand
from lbtools.distances.integrands.layout import starting_spans
from lbtools.distances.lattices.smoothed import AtomByAtom
from lbtools.distances.lattices.sums import has_lattices, sum_over_atoms, without_atoms
from lbtools.measures.formulas.oscillating.oscillations import square_integral
from lbtools.measures.formulas.oscillating.spectra import fast_waves
from lbtools.measures.intervals import overlap
from lbtools.measures.measure import Measure
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import Region, integrate
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.panel import Panel, Span, Tail

_DISTANT = 15  # standard deviations


def _tail_bound(kind: Integrand, laws: Comparison, start: Exact, side: int) -> arb:
    if kind.is_mild and (bound := _distant_bound(kind, laws, start, side)) is not None:
        return bound
    tails = laws.tails(side)
    envelope = tails.d.upper(start * side)
    return arb(0) if envelope is None else kind.over_tail(tails, start * side, envelope)


def _distant_bound(kind: Integrand, laws: Comparison, start: Exact, side: int) -> arb | None:
    """A crude bound that is quick to find, far from where two bounded laws differ, if both are smoothed alike."""
    match laws.p.layers, laws.q.layers, laws.d.layers:
        case [p], [q], [d] if d.variance and p.variance == q.variance and d.knots:
            ends = [layer.edge(way) for layer in (p, q) for way in (-1, 1)]
            gap = (start - d.knots[-1 if side > 0 else 0]).ball() * side / d.variance.ball().sqrt()
            if None in ends or not gap > _DISTANT:
                return None
            # At s standard deviations past the start, |d| ≤ mass·φ(gap + s), and either law is at least m·φ(reach + s).
            # Its mass m is less than 1 if its atoms are summed apart. So the larger over the smaller is
            # r ≤ 1 + mass/m·exp((reach + s)²/2), and 1 + log r ≤ w·(1 + s)².
            reach = (
                reduce(arb.max, (abs((start - end).ball()) for end in ends if end is not None))
                / d.variance.ball().sqrt()
            )
            mass = sum((term.absolute_mass() for term in d.terms), arb(0))
            least = (laws.p if laws.p_is_simpler else laws.q).mass.ball() - mass  # the other's is within `mass` of it
            least = least if least > 0.5 else laws.p.mass.ball().min(laws.q.mass.ball())
            weight, total = 2 + mass + abs(least.log()) + (reach + 1) ** 2, arb(0)
            for own in kind.generator.sides.values():
                # The integrand is at most C·|d|·(1 + log r)^b, and (1 + s)^(2b) ≤ exp(2b·s).
                logs = max(own.order.logs, 0)
                if not gap > 2 * logs + 1:
                    return None
                total += own.constant * weight**logs
            # ∫ φ(gap + s)·exp(2b·s) ds ≤ exp(−gap²/2)/(gap − 2b), and that divisor is above 1.
            return (total * mass * (gap * gap / -2).upper().exp()).abs_upper()
    return None


def _over_fast_waves(kind: Integrand, local: Local) -> Enclosed | None:
    """Where d turns too often for a model and is small beside q, the integrand is d²/q times g(1 + u)/u²."""
    if (waves := fast_waves(local.laws.d, local.panel)) is None:
        return None
    inverse = Model.constant(1) / local.q
    size = sum((wave.bound() for wave in waves), arb(0)) * inverse.bound()
    if not size < kind.generator.near:
        return None
    poly, rest = kind.generator.over_square(1)
    return square_integral(waves, inverse).times(poly[0] + within(rest * size))


def _at_atom(kind: Integrand, atom: Weights) -> arb:
    return kind.at_point(atom.p.ball(), atom.q.ball(), atom.d.ball())


def _integral(
    laws: Comparison,
    on_panel: Callable[[Local], Enclosed],
    beyond: Callable[[Exact, int], arb],
    atoms: Callable[[], arb],
    bits: int,
    scale: arb | None = None,
    shortcut: Callable[[Span], Enclosed | None] = lambda span: None,
) -> arb:
    """`on_panel` integrates over a panel's own coordinate, and `beyond` bounds all that lies past a point."""
    knots = laws.d.knots
    models: dict[Panel, Local] = {}  # of a panel, or until it is enclosed of the one that it is a half of

    def enclose(span: Span) -> Enclosed:
        if (found := shortcut(span)) is not None:
            return found
        if isinstance(span, Tail):
            return Enclosed(up_to(beyond(span.start, span.side)))
        whole = models.get(span)
        local = models[span] = Local(laws, span, None if whole is None or whole.panel is span else whole)
        try:
            found = on_panel(local)
            local.reached = max(found.value.rel_accuracy_bits(), 0)
            if local.is_lost_in_rounding():
                found = Enclosed(found.value, found.value.rad())
            return found.times(span.radius.ball())
        except TooWide:
            # Far from where the laws differ, the tail's bound spares resolving q. The integrand is non-negative.
            side = 0 if not knots else 1 if span.lo > knots[-1] else -1 if span.hi < knots[0] else 0
            if not side or laws.d.edge(side) is not None:
                raise
            return Enclosed(up_to(beyond(span.end(-side), side)))

    def split(span: Span) -> Sequence[Span]:
        parts = laws.mesh.split(span)
        # A panel that took the shortcut has no models of its own, and those of its whole do not fit its halves.
        if isinstance(span, Panel) and (local := models.pop(span, None)) is not None and local.panel is span:
            models.update(
                (part, local)
                for part in parts
                if isinstance(part, Panel) and (part.lo is span.centre or part.hi is span.centre)
            )
        return parts

    regions = [Region(enclose, span, split, terms) for span, terms in starting_spans(laws)]
    return integrate(regions, bits, atoms, scale)


def divergence(kind: Integrand, laws: Comparison, bits: int) -> arb:
    """Raises Diverges if it is infinite."""
    if has_lattices(laws):
        rest = without_atoms(laws)
        return (divergence(kind, rest, bits) if rest.d else arb(0)) + sum_over_atoms(kind, laws, bits)
    kind.check_finite(laws)
    counts = AtomByAtom(kind, laws, divergence)

    def shortcut(span: Span) -> Enclosed | None:
        return counts.over(span) or (
            over_far_tail(kind, laws, span) if isinstance(span, Tail) and laws.has_power(span.side) else None
        )

    def on_panel(local: Local) -> Enclosed:
        germs = laws.germs(local.panel)
        if germs is not None:
            return at_any_end(kind, laws, local.panel, germs)
        return _over_fast_waves(kind, local) or kind.on_panel(local)

    def atoms() -> arb:
        return sum((_at_atom(kind, atom) for atom in laws.atoms), arb(0))

    return _integral(
        laws,
        on_panel,
        lambda start, side: _tail_bound(kind, laws, start, side),
        atoms,
        bits,
        shortcut=shortcut,
    )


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

    def on_panel(local: Local) -> Enclosed:
        panel = local.panel
        if weight.is_empty_at(panel.centre):
            return Enclosed(arb(0))
        if (germs := laws.germs(panel)) is None:
            return kind.model(local).integral(weight.model(panel))
        # The integrand is non-negative, so the range of the weight serves.
        return Enclosed(at_any_end(kind, laws, panel, germs).value * weight.germ(panel, germs.d.side).bounded().range())

    def beyond(start: Exact, side: int) -> arb:
        if overlap((start, None) if side > 0 else (None, start), (weight.edge(-1), weight.edge(1))) is None:
            return arb(0)
        return _tail_bound(kind, laws, start, side) * ceiling.ball()

    def atoms() -> arb:
        return sum((_at_atom(kind, atom) * _height(weight, atom.x) for atom in laws.atoms), arb(0))

    return _integral(laws, on_panel, beyond, atoms, bits, scale)
