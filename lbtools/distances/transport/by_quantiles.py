"""Wasserstein distances by the quantile coupling."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial, reduce

from flint import arb, ctx

from lbtools.distances.comparison import Comparison, term_count, up_to
from lbtools.distances.transport.coupling import absolute_power
from lbtools.distances.transport.displacement import Displacement, Stretch, gap_ball
from lbtools.distances.transport.segments import Half, Segment, is_one_segment, two_halves
from lbtools.distances.transport.tails import tail_cost, tail_limit, tail_move
from lbtools.measures.intervals import End, overlap, special_side
from lbtools.measures.measure import Measure
from lbtools.measures.shape import ball_at
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.precision import log2_above
from lbtools.numerics.taylor.adaptive import Region, integrate, maximize
from lbtools.numerics.taylor.decay import CONSTANT
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.model_shape import absolute_integral, maximum
from lbtools.numerics.taylor.panel import Panel, Span, Tail


def _difficulty(stretch: Stretch) -> tuple[bool, bool, bool, int]:
    """How unfit a stretch is to be inverted. The harder of two is the one integrated over."""
    law = stretch.law
    if stretch.lo is not None and stretch.lo is stretch.hi:
        return False, False, False, -1
    terms = (
        law.sharp.covering(stretch.cell[1], -1)
        if stretch.cell[1] is not None
        else law.sharp.covering(stretch.cell[0] or ZERO)
    )
    degree = sum(term.poly.degree + 1 if isinstance(term, Piece) else 100 for term in terms)
    degree += term_count(law) if law.is_smoothed else 0
    return stretch.lo is None, any(end in law.special_points for end in stretch.cell), True, degree


class _Move:
    """One segment in which at least one law is continuous: the regions that cover it, and bounds on each."""

    def __init__(self, half: Half, segment: Segment) -> None:
        laws, (source, target) = half.laws, segment.stretches
        self.is_swapped = not is_one_segment(laws.p, laws.q) and _difficulty(target) > _difficulty(source)
        if source.lo is None and laws.has_power(-1) and (tails := laws.tails(-1)).q.exists:
            # The cost over a tail is then nearly a moment of the heavier one, which is best integrated over.
            is_heavier = (tails.q.growth or CONSTANT) > (tails.p.growth or CONSTANT)
            self.is_swapped = is_heavier and not is_one_segment(laws.p, laws.q)
        if self.is_swapped:
            source, target = target, source
        self.laws, self.source, self.target, self.half = laws, source, target, half
        self.atom = target.lo if target.lo is not None and target.lo is target.hi else None
        self.displacement = Displacement(source, target, half.swapped.d if self.is_swapped else laws.d)

    @property
    def is_still(self) -> bool:
        """Whether the distribution functions agree wherever the two cells overlap, so that nothing moves."""
        excess, common = self.laws.d.cumulative, overlap(self.source.cell, self.target.cell)
        if common is None or excess.is_smoothed:
            return False
        return all(overlap((term.lo, term.hi), common) is None for term in excess.sharp.spreads)

    def regions(self, enclose: Callable[[_Move, Span], Enclosed]) -> list[Region]:
        mesh, lo, hi = self.laws.mesh, self.source.lo, self.source.hi
        assert hi is not None
        if lo is None:  # the tail starts where the laws begin to differ, and is cut only as far as is needed
            below = (hi - mesh.step).rounded(8 + max(0, hi.log2() - mesh.step.log2()))
            spans = mesh.spans(mesh.outward(min([below, *self.laws.d.knots[:1]]), -1), hi, (-1,))
        else:
            spans = mesh.spans(lo, hi, ())
        return [Region(partial(enclose, self), span, mesh.split) for span in spans]

    def model(self, panel: Panel) -> Model:
        return -panel.distance(self.atom) if self.atom is not None else self.displacement.model(panel)

    def rough(self, panel: Panel) -> arb:
        if self.atom is None:
            return self.displacement.rough(panel)
        return gap_ball(self.atom, panel.lo).union(gap_ball(self.atom, panel.hi))

    def cost(self, order: Exact, span: Span) -> Enclosed:
        """∫ |T(x) − x|^order dF."""
        if isinstance(span, Tail):
            return tail_cost(self._oriented, span.start, order, self._reach(span.start))
        law, (lo, hi) = self.source.law, self.target[1:3]
        if law.narrow_peaks and lo is not None and hi is not None:
            # Far from such a peak there is too little mass to ask where it goes: somewhere in the target.
            mass = ball_at(law.cumulative, span.hi).abs_upper()
            if log2_above(mass) < -2 * ctx.prec * float(order):
                size = abs(gap_ball(lo, span.hi)).max(abs(gap_ball(hi, span.lo)))
                return Enclosed(up_to(mass * size.upper() ** order.ball()))
        try:
            move, side = self.model(span), special_side(span, law.special_points)
            if side:
                whole = (law.germ(span, side) * absolute_power(move, order)).integral()
            elif order.is_integer and order <= 15 and int(order) % 2:
                whole = absolute_integral(move, move.power(order - 1) * law.model(span))
            else:
                whole = (absolute_power(move, order) * law.model(span)).integral()
            whole = whole.times(span.radius.ball())
            if whole.value.is_finite() and (whole.value.rad() < whole.value.mid() or move.bound() < span.radius.ball()):
                return whole
        except TooWide:
            whole = Enclosed(arb(0, arb("inf")))
        size, mass = abs(self.rough(span)), self.displacement.level(span.hi) - self.displacement.level(span.lo)
        least = size.lower() ** order.ball() if size > 0 else arb(0)
        rough = least.union(size.upper() ** order.ball()) * mass
        return (
            whole
            if whole.value.is_finite() and whole.value.rad() < rough.rad()
            else Enclosed(rough, mass.rad() * least)
        )

    def largest(self, span: Span) -> Enclosed:
        """sup |T(x) − x|."""
        if isinstance(span, Tail):
            size = tail_move(self._oriented, span.start)
            return Enclosed(size.abs_lower().union(size.abs_upper()))
        try:
            move = self.model(span)
            rise, fall = maximum(move), maximum(-move)
            # The rough bound is never narrower than the panel.
            if (value := rise.value.max(fall.value)).is_finite() and value.rad() < span.radius.ball():
                return Enclosed(value, rise.noise)
        except TooWide:
            pass
        size = abs(self.rough(span))
        return Enclosed(size.lower().max(arb(0)).union(size.upper()))

    @property
    def _oriented(self) -> Comparison:
        return self.half.swapped if self.is_swapped else self.laws

    def _reach(self, x: Exact) -> Callable[[], tuple[Exact, End]]:
        """Points between which T stays left of x."""
        if self.atom is not None:
            return lambda: (self.atom, self.atom)  # type: ignore[return-value]
        return lambda: (self.displacement.image(x)[1], self.target.lo)


def _sorted_out(halves: list[Half]) -> tuple[list[tuple[Exact, Exact]], list[_Move]]:
    """The masses and distances of the segments between two atoms, and the other segments in which anything moves."""
    jumps, moves = [], []
    for half in halves:
        for segment in half.segments:
            first, second = segment.stretches
            if first.lo is not None and second.lo is not None and first.lo is first.hi and second.lo is second.hi:
                jumps.append((segment.mass, abs(first.lo - second.lo)))
            elif not (move := _Move(half, segment)).is_still:
                moves.append(move)
    return jumps, moves


def _between_atoms(p: Measure, q: Measure) -> list[tuple[Exact, Exact]] | None:
    """The same masses and distances at once, if both laws are atoms with rational weights."""
    if any(
        law.is_smoothed or law.sharp.spreads or not all(a.mass.is_rational for a in law.sharp.atoms) for law in (p, q)
    ):
        return None
    jumps, targets, room = [], iter(q.sharp.atoms), ZERO
    for atom in p.sharp.atoms:
        left = atom.mass
        while left:
            if not room:
                room = (target := next(targets)).mass
            jumps.append((moved := min(left, room), abs(atom.x - target.x)))
            left, room = left - moved, room - moved
    return jumps


def transport_cost(p: Measure, q: Measure, order: Exact, bits: int) -> arb:
    """W_order^order."""
    listed = _between_atoms(p, q)
    halves = [] if listed else two_halves(p, q, bits)
    jumps, moves = (listed, []) if listed else _sorted_out(halves)
    slivers = arb(0)
    for half in halves:
        for lo, hi in half.slivers:
            slivers += up_to((hi - lo).ball() * abs(half.sliver_move(lo, hi)).upper() ** order.ball())

    def known() -> arb:
        return sum((mass.ball() * size.ball() ** order.ball() for mass, size in jumps if size), slivers)

    regions = [region for move in moves for region in move.regions(lambda move, span: move.cost(order, span))]
    return integrate(regions, bits, known)


def largest_displacement(p: Measure, q: Measure, bits: int) -> arb:
    """W∞. Raises Diverges if it is infinite."""
    if listed := _between_atoms(p, q):
        return reduce(arb.max, (size.ball() for _, size in listed))
    halves = two_halves(p, q, bits)
    with contextlib.suppress(NoProof):  # the upper tail may prove it infinite, though the lower is not known
        tail_limit(halves[1].laws)
    limits = [tail_limit(half.laws) for half in halves]
    jumps, moves = _sorted_out(halves)
    points = [size for _, size in jumps] + limits
    slivers = [up_to(abs(half.sliver_move(*ends)).upper()) for half in halves for ends in half.slivers]
    # The displacement at the ends of a segment is approached from inside it.
    ends = [
        (y, x)
        for move in ([] if is_one_segment(p, q) else moves)
        for y, x in zip(move.target[1:3], move.source[1:3], strict=True)
        if x is not None and y is not None and x.is_elementary and y.is_elementary
    ]

    def known() -> arb:
        values = [*slivers, *(point.ball() for point in points), *(abs(gap_ball(y, x)) for y, x in ends)]
        return reduce(arb.max, values)

    return maximize([region for move in moves for region in move.regions(_Move.largest)], bits, known)
