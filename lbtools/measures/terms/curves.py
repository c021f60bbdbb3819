"""Curves as terms of a measure: their masses, values, images and derivatives."""

from __future__ import annotations

from functools import cached_property, partial

from flint import arb, ctx

from lbtools.measures.shape import ball_at, near_germ
from lbtools.measures.terms.curve_densities import CurveDensity
from lbtools.measures.terms.curve_integrals import QUADRATURE_SPARE_BITS, Accumulated, CurveIntegrals
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import computed
from lbtools.numerics.taylor.adaptive import Diverges, resolution


class CurveTerm(CurveDensity):
    is_discrete = is_closed_form = False

    @cached_property
    def integrals(self) -> CurveIntegrals:
        return CurveIntegrals(self)

    @property
    def mass(self) -> Exact:
        return self.integrals.mass

    def absolute_mass(self) -> arb:
        """An upper bound on the integral of its size."""
        return self.integrals.absolute_mass()

    def require_finite_elsewhere(self) -> None:
        # A pole, or a tail of unknown order, may be infinite with the other sign.
        ends, source = {-1: self.start, 1: self.stop}, self.source
        points = [t for t in self.profile.special_points if t in source.special_points]
        if points or any(end is None and side not in self.orders for side, end in ends.items()):
            reach = 1 + 2 * max((abs(t).rounded() for t in (*points, *ends.values()) if t is not None), default=ZERO)
            cuts = [reach * side if end is None and side in self.orders else end for side, end in ends.items()]
            source.replaced(cuts[0], cuts[1], self.factor).absolute_mass()

    def cumulative(self) -> list[Accumulated | Piece]:
        if self.infinite_tails:
            raise Diverges(self.infinite_tails[0].sign)
        after = [] if self.hi is None else [Piece(self.hi, None, Polynomial.of([self.mass]))]
        return [Accumulated(self.integrals), *after]

    def value(self, x: Exact, side: int = 1) -> Exact:
        """The density just to one side of x, where it is finite."""
        t = self.parameter(x)
        if (limit := self.profile.limit(t, side * self.direction)) is not None:
            slope = self._slope.value(t)
            if slope.sign_at(128) == 1:
                return self.factor(t) * limit / slope**self.jacobians
        if x in self.special_points:
            return computed(f"{self.text} at {x} from {side}", partial(_limit, self, x, side), QUADRATURE_SPARE_BITS)
        return computed(f"{self.text} at {x}", partial(ball_at, self, x), QUADRATURE_SPARE_BITS)

    def smoothed_formula(self, variance: Exact) -> CurveTerm | None:
        """Its convolution with N(0, variance), if that has a closed form."""
        if self.start is not None or self.stop is not None or self.path.degree > 1:
            return None
        found = self.profile.smoothed(self.factor, variance / self.path[1] ** 2)
        return found and CurveTerm(None, None, *found, self.path)

    def times(self, factor: Polynomial) -> CurveTerm:
        return self.replaced(self.start, self.stop, self.factor * factor.compose(self.path))

    def moved(self, scale: Exact, shift: Exact) -> CurveTerm:
        """The density of scale·X + shift."""
        if self.source is not self or (same_kind := self.profile.moved(scale, shift)) is None:
            # The density falls by |scale| once, and each Jacobian would divide by it.
            factor = self.factor if self.jacobians == 1 else self.factor * abs(scale) ** (self.jacobians - 1)
            return CurveTerm(self.start, self.stop, factor, self.profile, self.path * scale + shift, self.jacobians)
        piece = self._factor.moved(scale, shift)
        return CurveTerm(piece.lo, piece.hi, piece.poly * same_kind[0], same_kind[1])

    def slopes(self) -> list[CurveTerm]:
        # d/dx = (1/path')·d/dt, applied to factor·profile/|path'|^k.
        slope, k = self.path.derivative(), self.jacobians
        inner, profile = self.profile.derivative()
        own = self.factor.derivative() * slope - self.factor * slope.derivative() * k
        terms = ((own, self.profile), (self.factor * inner * slope, profile))
        # Along a line the new Jacobians are a constant. Kept in the factor, they leave a term that can be integrated.
        scale, k = (1 / slope[0] ** 2, k) if self.path.degree == 1 else (ONE, k + 2)
        return [CurveTerm(self.start, self.stop, part * scale, shape, self.path, k) for part, shape in terms if part]


def _limit(curve: CurveTerm, x: Exact, side: int) -> arb:
    with resolution(ctx.prec):
        germ = near_germ(curve, x, side, ctx.prec)
        return arb(0) if germ.power > 0 else germ.bounded().at(arb(-side))
