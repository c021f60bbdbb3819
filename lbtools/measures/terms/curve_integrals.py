"""Masses and moments of curves, by certified quadrature in their own parameter."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import cached_property

from flint import arb, arb_poly, ctx

from lbtools.measures.caching import Cached
from lbtools.measures.intervals import spans, special_side
from lbtools.measures.shape import Shape
from lbtools.measures.terms.curve_densities import CurveDensity
from lbtools.measures.terms.infinite import require_finite
from lbtools.measures.terms.pieces import correlate, exponential_series, moment_series, plain_moments
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ZERO, Exact
from lbtools.numerics.exact.symbols import computed
from lbtools.numerics.precision import check_effort, dyadic, log2_above, within, working_precision
from lbtools.numerics.taylor.adaptive import Diverges, Region, integrate, integrate_signed, resolution
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.model_shape import absolute_integral
from lbtools.numerics.taylor.panel import Panel, Span, Tail

QUADRATURE_SPARE_BITS = 512
_STRIDE = 4


def _bits() -> int:
    return max(ctx.prec - 12, 16)


class CurveIntegrals(Cached):
    """The integrals of one curve. Its halves are kept, so that masses and moments reuse each other's work."""

    def __init__(self, curve: CurveDensity, anchor: Exact | None = None) -> None:
        self.curve, self.source, self.lo, self.hi = curve, curve.source, curve.lo, curve.hi
        self.anchor = next(
            end for end in (anchor, curve.start, curve.stop, curve.profile.centre, ZERO) if end is not None
        )

    @cached_property
    def halves(self) -> tuple[CurveIntegrals, CurveIntegrals]:
        return self.split(HALF)

    def split(self, share: Exact) -> tuple[CurveIntegrals, CurveIntegrals]:
        """Two parts in order of x, the first with that share of the parameters; if unbounded, cut ever further out."""
        curve, start, stop = self.curve, self.curve.start, self.curve.stop
        if start is not None and stop is not None:
            cut = start + (stop - start) * (share if curve.direction > 0 else 1 - share)
        elif (end := stop if start is None else start) is not None:
            cut = end + max(curve.profile.spread.rounded(), abs(end - self.anchor)) * (-1 if start is None else 1)
        else:
            cut = self.anchor
        parts = curve.replaced(start, cut, curve.factor), curve.replaced(cut, stop, curve.factor)
        first, second = (CurveIntegrals(part, self.anchor) for part in parts)
        return (first, second) if curve.direction > 0 else (second, first)

    def _germ(self, panel: Panel) -> Germ:
        if (top := self.source.profile.steep_bound(panel)) is not None:
            factor = Model(self.source.factor.at(panel.centre, panel.radius).balls())
            return Germ.regular(factor * Model.anywhere_in(arb(0).union(top)), -1)
        side = special_side(panel, self.source.special_points)
        germ = self.source.germ(panel, side) if side else Germ.regular(self.source.model(panel), -1)
        if germ.power <= -1 and not germ.model.core().contains(0):
            raise InputError(
                f"the integral is infinite: it has a pole at x = {self.curve.path(panel.end(side)).brief()}"
            )
        return germ

    def _regions(self, enclose: Callable[[Span], Enclosed]) -> list[Region]:
        return [Region(enclose, span) for span in self._spans]

    @cached_property
    def _spans(self) -> list[Span]:
        lo, hi, profile = self.source.lo, self.source.hi, self.source.profile
        cuts = [
            *self.source.special_points,
            *(profile.bulk or ()),
            *([] if profile.centre is None else [profile.centre]),
        ]
        ends = [end for end in (lo, hi) if end is not None]
        # A tail far out falls over about its distance from the anchor, if it is heavy.
        is_heavy = ends and any(not any(growth.rate) for _, growth in self.source.orders.values())
        return spans(lo, hi, cuts, max(profile.spread, abs(ends[0] - self.anchor) / 2 if is_heavy else ZERO).rounded())

    def _far_germ(self, tail: Tail) -> Germ | None:
        """If the tail falls like a power, and starts far enough out."""
        if self.source.infinite_tails:
            raise NoProof("an integral that a bound needs is infinite")
        if tail.side in self.source.orders and self.source.orders[tail.side][1].is_power:
            with contextlib.suppress(TooWide):
                if (germ := self.source.far_germ(tail.start, tail.side)).power > -1:
                    return germ * arb(0.5)
        return None

    def _tail_mass(self, tail: Tail) -> arb:
        return self.source.envelope(tail.start, tail.side).upper.moment()

    def _absolute(self, span: Span) -> Enclosed:
        if isinstance(span, Tail):
            far = self._far_germ(span)
            return far.absolute_integral() if far else Enclosed(arb(0).union(self._tail_mass(span)))
        germ = self._germ(span)
        return (germ.absolute_integral() if germ.power else absolute_integral(germ.model)).times(span.radius.ball())

    def _absolute_mass(self) -> arb:
        regions = self._regions(self._absolute)
        with resolution(12), contextlib.suppress(TooWide):
            rough = sum((self._absolute(region.span).value for region in regions), arb(0))
            if rough.is_finite() and rough.rad() < 0.9 * rough.mid():
                return rough.abs_upper()
        if self.source.is_nonnegative and self._closed_mass is not None:
            return self._closed_mass.ball().abs_upper()
        return integrate(regions, 3).abs_upper()

    def absolute_mass(self) -> arb:
        with working_precision(32):
            return self.at_precision("absolute", self._absolute_mass)

    def _resolved(self) -> tuple[arb, list[tuple[Panel, Germ]]]:
        """The mass, and panels on which the weight is known to about the working precision."""
        germs: dict[int, tuple[Panel, Germ]] = {}

        def enclose(span: Span) -> Enclosed:
            if isinstance(span, Tail):
                far = self._far_germ(span)
                return far.integral() if far else Enclosed(within(self._tail_mass(span)))
            germ = self._germ(span)
            germ = Germ(germ.power, germ.model.flat(), germ.side)
            germs[id(span)] = span, germ
            return (germ.integral() if germ.power else germ.model.integral()).times(span.radius.ball())

        mass, used = integrate_signed(self._regions(enclose), _bits(), self.absolute_mass())
        return mass, [germs[id(span)] for span in used if isinstance(span, Panel)]

    @cached_property
    def _closed_mass(self) -> Exact | None:
        if self.source.infinite_tails:
            return None
        try:
            return self.source.profile.exact_mass(self.source.factor, self.source.lo, self.source.hi)
        except Diverges:  # a step of the closed form, such as a primitive from −∞
            return None

    def mass_ball(self) -> arb:
        return (
            self.at_precision("resolved", self._resolved)[0] if self._closed_mass is None else self._closed_mass.ball()
        )

    @cached_property
    def mass(self) -> Exact:
        source = self.source
        require_finite(source.infinite_tails)
        if self._closed_mass is not None:
            return self._closed_mass
        # The constant comes out, so that multiples of one integral cancel exactly.
        lead = source.factor.coefficients[-1]
        unit = source.replaced(source.start, source.stop, source.factor * (1 / lead))
        return lead * computed(f"mass of {unit.text}", CurveIntegrals(unit).mass_ball, QUADRATURE_SPARE_BITS)

    def moments(self, centre: Exact, unit: arb, count: int) -> arb_poly:
        """Σ M_n sⁿ/n! for the moments of (x − centre)/unit; for a bounded curve."""
        resolved = self.at_precision("resolved", self._resolved)[1]
        total = arb_poly()
        for panel, germ in resolved:
            y = (self.curve.path.at(panel.centre, panel.radius) - centre).balls() * (1 / unit)
            needed, poly = (count - 1) * max(1, y.degree()) + 1, germ.model.poly
            length = needed + max(0, poly.degree())
            weights = germ.weights(length) if germ.power else plain_moments(length // 64 * 64 + 64, ctx.prec)[:length]
            # ∫ t^power·(P + δ)·u^k: as |u^k| ≤ 1, δ costs at most its size times the first weight.
            slack, radius = within(germ.model.error * weights[0]), panel.radius.ball()
            total += _moments_along(y, [(value + slack) * radius for value in correlate(poly, weights, needed)], count)
        return total

    def _primitive(self) -> tuple[Panel, arb_poly, arb] | None:
        """An antiderivative of the weight and a bound on its slope's error, if one model is accurate enough."""
        if self.source.lo is None or self.source.hi is None or self.source.special_points:
            return None
        panel = Panel(self.source.lo, self.source.hi)
        with resolution(_bits()):
            try:
                weight = self.source.model(panel).flat()
            except TooWide:
                return None
            if not weight.core().is_finite() or log2_above(weight.error) > log2_above(weight.core()) - _bits() + 12:
                return None
            return panel, weight.poly.integral() * panel.radius.ball(), weight.error * panel.radius.ball()

    def _far_side(self, x: Exact) -> int:
        """The side toward which x is so far out that halving would take long to reach it, or 0."""
        curve, profile = self.curve, self.curve.profile
        if curve.path.degree > 1 or any(end is not None and end == x for end in (self.lo, self.hi)):
            return 0
        t = curve.parameter(x)
        if profile.bulk is not None:
            lo, hi = profile.bulk
            return curve.direction * (-1 if t < 4 * lo - 3 * hi else 1 if t > 4 * hi - 3 * lo else 0)
        ends = [end for end in (curve.start, curve.stop) if end is not None]
        size = (ends[1] - ends[0] if len(ends) == 2 else profile.spread).log2()
        for side, end in ((-1, curve.start), (1, curve.stop)):
            if end is None:
                is_far = side in curve.orders and (gap := (t - self.anchor) * side) > 0 and gap.log2() > size + 8
            else:
                is_far = end in profile.special_points and (t - end).log2() < size - 16
            if is_far and not curve.infinite_tails:
                return side * curve.direction
        return 0

    def _beyond(self, x: Exact, side: int) -> arb:
        """The mass on one side of x, by a quadrature of its own."""

        def compute() -> arb:
            part = self.curve.restricted(*((x, None) if side > 0 else (None, x)))
            return arb(0) if part is None else CurveIntegrals(part, self.anchor).mass_ball()

        return self.at_precision((x, side), compute)

    def mass_below(self, x: Exact) -> arb:
        """The mass between the left end and x, which lies in the curve's range."""
        node, total = self, arb(0)
        if not x.is_elementary and not any(end is not None and (x - end).is_zero for end in (self.lo, self.hi)):
            # It may equal a cut unprovably, so move to a rational beside it and bound the mass in between.
            with working_precision(ctx.prec + 64):
                near = x.plain_ball()
                sliver = Panel(Exact(dyadic(near.lower())), Exact(dyadic(near.upper())))
            x, total = sliver.lo, within(2 * sliver.radius.ball() * self.curve.model(sliver).bound())
        if side := self._far_side(x):
            part = self._beyond(x, side)
            return total + (part if side < 0 else self.mass_ball() - part)
        while node.lo is None or node.lo != x:
            check_effort()
            if node.hi is not None and node.hi == x:
                return total + node.mass_ball()
            if (primitive := node.at_precision("primitive", node._primitive)) is not None:
                panel, poly, error = primitive
                low, high = (panel.coordinate(t) for t in node.curve.bracket(x))
                start = poly(arb(-node.curve.direction))
                return total + (poly(low.union(high)) - start) * node.curve.direction + within(2 * error)
            left, right = node.halves
            assert left.hi is not None
            node, total = (left, total) if x < left.hi else (right, total + left.mass_ball())
        return total


def _moments_along(y: arb_poly, weights: list[arb], count: int) -> arb_poly:
    """Σ M_n sⁿ/n! for the moments of y(u), from those of u."""
    if y.degree() <= 1:
        return moment_series(weights, y)
    # `row` holds ∫ yⁿ·u^k, highest k first, so that multiplying by y^j steps from n to n + j. The moments between two
    # long steps need only the end of the row.
    powers = [arb_poly([1])]
    for _ in range(_STRIDE):
        powers.append(powers[-1] * y)
    row, length, moments, factorial = arb_poly(weights[::-1]), len(weights), list[arb](), arb(1)
    while True:
        for power in powers[: min(_STRIDE, count - len(moments))]:
            factorial *= len(moments) or 1
            moments.append((row.right_shift(length - power.length()) * power)[power.degree()] / factorial)
        if len(moments) == count:
            return arb_poly(moments)
        length -= powers[-1].degree()
        row = (row * powers[-1]).right_shift(powers[-1].degree()).truncate(length)


class Accumulated(Shape):
    """x ↦ the mass of a curve below x, on the curve's range or on a part of it."""

    is_discrete = is_closed_form = False

    def __init__(self, whole: CurveIntegrals, part: CurveIntegrals | None = None) -> None:
        self.whole, self.part = whole, part or whole
        self.lo, self.hi = self.part.lo, self.part.hi

    @cached_property
    def text(self) -> str:
        return f"accumulated({self.whole.curve.text})"

    def split(self, share: Exact) -> tuple[Accumulated, Accumulated]:
        left, right = self.part.halves if share == HALF else self.part.split(share)
        return Accumulated(self.whole, left), Accumulated(self.whole, right)

    def below(self, x: Exact) -> arb:
        return self.whole.mass_below(x)

    def model(self, panel: Panel) -> Model:
        if not panel.radius:
            return Model.constant(self.whole.mass_below(panel.centre))
        rise = self.whole.curve.model(panel).antiderivative() * panel.radius.ball()
        return rise + self.whole.mass_below(panel.centre)

    def value(self, x: Exact, side: int = 1) -> Exact:
        below = self.whole.curve.restricted(None, x)
        return ZERO if below is None else CurveIntegrals(below).mass

    def height(self) -> arb:
        """An upper bound on its size."""
        start = arb(0) if self.lo is None else self.below(self.lo).abs_upper()
        return start + self.part.absolute_mass()

    def absolute_mass(self) -> arb:
        assert self.lo is not None and self.hi is not None
        return self.height() * (self.hi - self.lo).ball()

    def moments(self, centre: Exact, unit: arb, count: int) -> arb_poly:
        # By parts, ∫A·e^(sy) dx = unit·([A·e^(sy)] − ∫e^(sy) dA)/s, where y = (x − centre)/unit.
        series = -self.part.moments(centre, unit, count + 1)
        for end, sign in ((self.hi, 1), (self.lo, -1)):
            assert end is not None
            series += exponential_series((end - centre).ball() / unit, count + 1) * (self.below(end) * sign)
        return series.right_shift(1) * unit
