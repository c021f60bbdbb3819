"""W₁ as ∫ |F − G|, which needs no quantile: between many atoms and a law with none, and over tails like a power."""

from __future__ import annotations

import bisect
from itertools import accumulate, pairwise

from flint import arb, arb_poly, ctx

from lbtools.distances.comparison import Comparison, up_to
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.far import T_LINE
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import ball_at
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import ONE, ZERO
from lbtools.numerics.exact.polynomial import X
from lbtools.numerics.precision import log2_above, within
from lbtools.numerics.taylor.adaptive import Region, integrate
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model, wanted_bits
from lbtools.numerics.taylor.model_shape import absolute_integral
from lbtools.numerics.taylor.panel import Panel, Span, Tail

_MANY = 8


def first_order_cost(laws: Comparison, bits: int) -> arb | None:
    """W₁, where this way is the quicker."""
    for atoms, other in ((laws.p, laws.q), (laws.q, laws.p)):
        is_listed = not atoms.is_smoothed and not atoms.sharp.spreads and len(atoms.sharp.atoms) >= _MANY
        if is_listed and not other.sharp.has_atoms and all(x.is_elementary for x in (*atoms.knots, *other.knots)):
            return _against_atoms(atoms, other, bits)
    if any(laws.has_power(side) and laws.tails(side).d.has_power for side in (-1, 1)):
        return _with_power_tails(laws, bits)
    return None


def _with_power_tails(laws: Comparison, bits: int) -> arb:
    # On the right, F − G is taken from the right, where it is small.
    excesses = {-1: laws.d.cumulative, 1: laws.d.reflected.cumulative}
    middle = laws.mesh.points[len(laws.mesh.points) // 2]

    def enclose(span: Span) -> Enclosed:
        if isinstance(span, Tail):
            # Where d keeps its sign so does F − G, whose integral is that of (x − start)·d = start·(1 − t)/t·d.
            start = span.start * span.side
            if not laws.tails(span.side).d.exists and laws.tails(span.side).d.upper(start) is None:
                return Enclosed(arb(0))
            germ, lever = laws.tails(span.side).d.far_germ(start), Model((1 - T_LINE) * (start.ball() / 2))
            if germ.model.core().contains(0):
                germ = Germ(germ.power, Model.anywhere_in(up_to(germ.model.bound())), -1)
            whole = (germ * Germ(-ONE, lever, -1)).integral()
            return whole.times(arb(-1)) if germ.model.core() < 0 else whole
        side = 1 if span.lo >= middle else -1
        try:
            model = excesses[side].model(Panel(-span.hi, -span.lo) if side > 0 else span)
        except TooWide:
            below = (_range(law.cumulative, span) for law in (laws.p, laws.q))
            model = Model.anywhere_in(next(below) - next(below))
        return absolute_integral(model).times(span.radius.ball())

    return integrate([Region(enclose, span, laws.mesh.split) for span in laws.mesh.spans()], bits)


def _range(cdf: Measure, panel: Panel) -> arb:
    return ball_at(cdf, panel.lo).union(ball_at(cdf, panel.hi))


def _against_atoms(atoms: Measure, other: Measure, bits: int) -> arb:
    """One model of G serves all the atoms on a panel."""
    points, cdf, mesh = [atom.x for atom in atoms.sharp.atoms], other.cumulative, Mesh([other])
    levels = list(accumulate((atom.mass for atom in atoms.sharp.atoms), initial=ZERO))
    outside = expectation(other, -X + points[0], None, points[0]) + expectation(other, X - points[-1], points[-1], None)

    def enclose(panel: Panel) -> Enclosed:
        first, last = bisect.bisect_right(points, panel.lo), bisect.bisect_left(points, panel.hi)
        try:
            model = cdf.model(panel).flat()
        except TooWide:
            model = Model.anywhere_in(_range(cdf, panel))
        radius = panel.radius.ball()
        if last - first > _MANY and log2_above(model.error) > -wanted_bits() // 2 - 8:
            return Enclosed(arb(0).union(2 * radius))  # it will be split in any case
        cuts = [arb(-1), *((x - panel.centre).ball() / radius for x in points[first:last]), arb(1)]
        return _against_steps(model, cuts, [level.ball() for level in levels[first : last + 1]]).times(radius)

    regions = [Region(enclose, span, mesh.split) for span in mesh.spans(points[0], points[-1], ())]
    return integrate(regions, bits, outside.ball)


def _against_steps(model: Model, cuts: list[arb], levels: list[arb]) -> Enclosed:
    """∫ |G − level| over each cell between two cuts, for a function G that never falls."""
    poly, error = model.poly, model.error
    primitive, total, misses = poly.integral(), arb(0), arb(0)
    marks = [(u, poly(u), primitive(u)) for u in cuts]
    for level, ((a, low, start), (b, high, stop)) in zip(levels, pairwise(marks), strict=True):
        if low - level > error:
            total += stop - start - level * (b - a)
        elif level - high > error:
            total -= stop - start - level * (b - a)
        else:
            # Take the sign to change at y. Between y and where it does, |G − level| is at most its size at y.
            y = _crossing(poly - level, a, b)
            total += stop + start - 2 * primitive(y) - level * (a + b - 2 * y)
            misses += 2 * (b - a) * (abs(poly(y) - level) + error)
    return Enclosed(total + within(misses + 2 * error), total.rad())


def _crossing(poly: arb_poly, a: arb, b: arb) -> arb:
    """A ball around a point of [a, b] near the root. Bounds use only its residual."""
    slope, y = poly.derivative(), (a + b) / 2
    for _ in range(4 + ctx.prec.bit_length()):
        if not (step := (poly(y).mid() / slope(y).mid()).mid()).is_finite():
            break
        y = (y - step).mid()
        y = y if a < y < b else a if y < (a + b) / 2 else b
        if log2_above(step) < 8 - ctx.prec:
            break
    return y
