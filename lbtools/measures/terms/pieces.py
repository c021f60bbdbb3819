"""The terms that have closed forms: atoms, and polynomials times an exponential on an interval."""

from __future__ import annotations

import contextlib
import operator
from functools import cached_property, lru_cache
from itertools import accumulate

from flint import arb, arb_poly, arb_series, ctx

from lbtools.measures.far import T_LINE, distance_of, far_density
from lbtools.measures.intervals import End, overlap
from lbtools.measures.shape import Floats, Shape
from lbtools.measures.terms.infinite import InfiniteTail, require_finite
from lbtools.numerics.errors import NoProof, PrecisionError, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import negative_point, real_roots
from lbtools.numerics.exact.symbols import exp
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.decay import Envelope, Growth, power_envelope
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model, size
from lbtools.numerics.taylor.panel import Panel


def exponential_series(offset: arb, count: int) -> arb_poly:
    """The first terms of exp(offset·s); multiplying a moment series by it moves the centre."""
    with working_precision(ctx.prec, count):
        return arb_poly(arb_series([0, offset]).exp().coeffs())


def moment_series(weights: list[arb], line: arb_poly) -> arb_poly:
    """Σ M_n sⁿ/n! for the moments M_n of y = line(u), from those of u."""
    count = len(weights)
    scaled = arb_poly(list(map(operator.mul, weights, reciprocal_factorials(count, ctx.prec))))(arb_poly([0, line[1]]))
    return scaled if line[0].is_zero() else (scaled * exponential_series(line[0], count)).truncate(count)


@lru_cache(maxsize=64)
def reciprocal_factorials(count: int, bits: int) -> list[arb]:
    return list(accumulate(range(1, count), operator.truediv, initial=arb(1)))


@lru_cache(maxsize=64)
def plain_moments(count: int, bits: int) -> list[arb]:
    """∫ u^k over [−1, 1], for k < count."""
    return [arb(0) if k % 2 else arb(2) / (k + 1) for k in range(count)]


def correlate(poly: arb_poly, values: list[arb], count: int) -> list[arb]:
    """Σ_j poly[j]·values[j + n] for n < count; `values` has count + deg poly entries."""
    if poly.length() <= 1:
        constant = poly[0]
        return [constant * value for value in values[:count]]
    product = (arb_poly(poly.coeffs()[::-1]) * arb_poly(values)).right_shift(poly.degree()).truncate(count)
    return product.coeffs() + [arb(0)] * (count - product.length())


class Atom:
    """A weight at a point."""

    is_discrete = is_closed_form = True
    infinite_tails: tuple[InfiniteTail, ...] = ()

    def __init__(self, x: Exact, weight: Exact) -> None:
        self.x = self.lo = self.hi = x
        self.mass = weight

    @property
    def text(self) -> str:
        return f"atom({self.x}, {self.mass})"

    @property
    def is_nonnegative(self) -> bool:
        return self.mass >= 0

    def times(self, factor: Polynomial) -> Atom:
        return Atom(self.x, self.mass * factor(self.x))

    def moved(self, scale: Exact, shift: Exact) -> Atom:
        return Atom(self.x * scale + shift, self.mass)

    def restricted(self, lo: End, hi: End, closed: bool = False) -> Atom | None:
        """The part in (lo, hi], or in [lo, hi] if `closed`."""
        is_after = lo is None or (lo <= self.x if closed else lo < self.x)
        return self if is_after and (hi is None or self.x <= hi) else None

    def slopes(self) -> list[Piece]:
        """Terms that add up to the derivative of its density."""
        return []

    def cumulative(self) -> list[Piece]:
        return [Piece(self.x, None, Polynomial.of([self.mass]))]

    def absolute_mass(self) -> arb:
        return self.mass.ball().abs_upper()

    def moments(self, centre: Exact, unit: arb, count: int) -> arb_poly:
        """Σ M_n sⁿ/n! for the moments of (x − centre)/unit."""
        return exponential_series((self.x - centre).ball() / unit, count) * self.mass.ball()


class Piece(Shape):
    """poly(x)·exp(rate·x) on [lo, hi]. Models may reach beyond, where they continue the formula."""

    is_discrete, is_closed_form = False, True

    def __init__(self, lo: End, hi: End, poly: Polynomial, rate: Exact = ZERO) -> None:
        self.lo, self.hi, self.poly, self.rate = lo, hi, poly, rate

    @cached_property
    def text(self) -> str:
        return f"piece({self.lo}, {self.hi}, {self.poly}, {self.rate})"

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        if self.poly.degree < 1:
            return ()
        zeros = [end for end in (self.lo, self.hi) if end is not None and self.poly(end).is_zero]
        with contextlib.suppress(PrecisionError):  # a zero that is not listed only makes panels near it fail
            zeros += real_roots(self.poly, self.lo, self.hi)
        return tuple(zeros)

    @cached_property
    def is_nonnegative(self) -> bool:
        return negative_point(self.poly, self.lo, self.hi) is None

    @cached_property
    def _expansions(self) -> dict[Exact, Polynomial]:
        return {}

    def around(self, origin: Exact) -> Polynomial:
        """The polynomial in y = x − origin that multiplies exp(rate·y)."""
        if origin not in self._expansions:
            local = self.poly.at(origin)
            self._expansions[origin] = local * exp(self.rate * origin) if self.rate else local
        return self._expansions[origin]

    def _with_exponential(self, poly: arb_poly, panel: Panel, origin: Exact) -> Model:
        if not self.rate:
            return Model(poly)
        return Model(poly) * Model.exponential([self.rate * (panel.centre - origin), self.rate * panel.radius])

    @cached_property
    def _is_constant(self) -> bool:
        return self.poly.degree < 1 and not self.rate

    def model(self, panel: Panel) -> Model:
        if self._is_constant:
            return Model(self.at_precision(None, self.poly.balls))
        # Expanding about the nearer end keeps relative accuracy where the polynomial vanishes there.
        lines = [(end, panel.line(end)) for end in (self.lo, self.hi) if end is not None] or [(ZERO, panel.line(ZERO))]
        origin, line = min(lines, key=lambda choice: abs(choice[1][0].mid()))
        return self._with_exponential(self.at_precision(origin, self.around(origin).balls)(line), panel, origin)

    def germ(self, panel: Panel, side: int) -> Germ:
        origin = panel.end(side)
        local = self.around(origin)
        order, reach = local.order(), panel.radius.ball() * -side
        poly = local.lowered(order).balls()(arb_poly([reach, panel.radius.ball()])) * (2 * reach) ** order
        return Germ(exact(order), self._with_exponential(poly, panel, origin), side)

    def value(self, x: Exact, side: int = 1) -> Exact:
        return self.poly(x) * exp(self.rate * x) if self.rate else self.poly(x)

    def growth(self, side: int) -> Growth:
        if self.poly.coefficients[-1] * side**self.poly.degree < 0:
            raise NoProof("the leading term of a tail is negative")
        return Growth(ZERO, self.rate * side, exact(self.poly.degree))

    def leading_factor(self, start: Exact, side: int) -> tuple[arb, Exact]:
        """A ball for f/(y^degree·exp(rate·side·y)) past `start`, and y at the start, which grows one for one."""
        origin = (self.lo if side > 0 else self.hi) or ZERO
        if (distance := (start - origin) * side) <= 0:
            raise TooWide
        reverse = arb_poly(self.around(origin).at(ZERO, side).balls().coeffs()[::-1])
        return reverse(arb(0).union(1 / distance.ball())), distance

    def envelope(self, start: Exact, side: int) -> Envelope:
        factor, distance = self.leading_factor(start, side)
        return power_envelope(factor, Growth(ZERO, self.rate * side, exact(self.poly.degree)), distance)

    def far_germ(self, start: Exact, side: int) -> Germ:
        if self.rate:
            return super().far_germ(start, side)
        reverse = arb_poly(self.poly.at(ZERO, start).balls().coeffs()[::-1])
        return far_density(exact(-self.poly.degree), Model(reverse(T_LINE)), distance_of(start, side))

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        origin = self.lo if self.lo is not None else self.hi or ZERO
        local = self.around(origin).coefficients
        if len(local) <= 4 and all(abs(c.log2()) < 300 for c in local if c):
            y = x - float(origin)
            with np.errstate(over="ignore"):
                return np.asarray(np.polyval([float(c) for c in reversed(local)], y) * np.exp(float(self.rate) * y))
        with working_precision(128 + 8 * self.poly.degree):
            poly, start, rate = self.around(origin).balls(), origin.ball(), self.rate.ball()
            offsets = [arb(float(point)) - start for point in np.ravel(x)]
            return np.reshape([float(poly(y) * (rate * y).exp()) for y in offsets], np.shape(x))

    def times(self, factor: Polynomial) -> Piece:
        return Piece(self.lo, self.hi, self.poly * factor, self.rate)

    def restricted(self, lo: End, hi: End, closed: bool = False) -> Piece | None:
        common = overlap((self.lo, self.hi), (lo, hi))
        return None if common is None else Piece(*common, self.poly, self.rate)

    def moved(self, scale: Exact, shift: Exact) -> Piece:
        """The density of scale·X + shift."""
        lo, hi = (None if end is None else end * scale + shift for end in (self.lo, self.hi))
        rate = self.rate / scale
        poly = self.poly.at(-shift / scale, 1 / scale) * ((exp(-rate * shift) if rate else ONE) / abs(scale))
        return Piece(lo, hi, poly, rate) if scale > 0 else Piece(hi, lo, poly, rate)

    def derivative(self) -> Piece:
        return Piece(self.lo, self.hi, self.poly.derivative() + self.poly * self.rate, self.rate)

    def slopes(self) -> list[Piece]:
        return [self.derivative()]

    @cached_property
    def _primitive(self) -> tuple[Piece, Exact]:
        """An antiderivative, and its value at the left end (0 at −∞, where a density decays)."""
        poly = self.poly.integral()
        if self.rate:
            poly, term = Polynomial.of([]), self.poly * (1 / self.rate)
            while term:
                poly, term = poly + term, term.derivative() * (-1 / self.rate)
        primitive = Piece(self.lo, self.hi, poly, self.rate)
        return primitive, ZERO if self.lo is None else primitive.value(self.lo)

    @property
    def infinite_tails(self) -> list[InfiniteTail]:
        sides = [side for side, end in ((-1, self.lo), (1, self.hi)) if end is None and self.rate * side >= 0]
        if not sides:
            return []
        lead, degree = self.poly[max(self.poly.degree, 0)], self.poly.degree
        return [
            InfiniteTail(side, lead.sign() * side**degree, Growth(ZERO, self.rate * side, exact(degree)))
            for side in (sides if self.poly else ())
        ]

    @cached_property
    def mass(self) -> Exact:
        primitive, start = self._primitive
        require_finite(self.infinite_tails)
        return -start if self.hi is None else primitive.value(self.hi) - start

    def cumulative(self) -> list[Piece]:
        """x ↦ the mass below x."""
        primitive, start = self._primitive
        pieces = [primitive, Piece(self.lo, self.hi, Polynomial.of([-start]))]
        return pieces if self.hi is None else [*pieces, Piece(self.hi, None, Polynomial.of([self.mass]))]

    def smoothed_formula(self, variance: Exact) -> Piece:
        """The polynomial, continued to the whole line, convolved with N(0, variance); for rate 0."""
        poly, term, k = self.poly, self.poly, 0
        while term := term.derivative().derivative() * (variance / (2 * (k := k + 1))):
            poly += term
        return self if k == 1 else Piece(self.lo, self.hi, poly)

    @cached_property
    def _panel(self) -> Panel:
        assert self.lo is not None and self.hi is not None
        return Panel(self.lo, self.hi)

    @cached_property
    def _centred(self) -> Polynomial:
        """The polynomial in the coordinate of its own panel, times the Jacobian."""
        return self.poly.at(self._panel.centre, self._panel.radius) * self._panel.radius

    def absolute_mass(self) -> arb:
        if not self.rate:
            return 2 * size(self.at_precision("centred", self._centred.balls))
        # |poly| is at most the polynomial with absolute coefficients in the distance from one end.
        origin, side = (self.lo, 1) if self.lo is not None else (self.hi or ZERO, -1)
        above = Polynomial.of(map(abs, self.around(origin).coefficients))
        length = None if self.lo is None or self.hi is None else self.hi - self.lo
        return Piece(ZERO, length, above, self.rate * side).mass.ball().abs_upper()

    def moments(self, centre: Exact, unit: arb, count: int) -> arb_poly:
        """Σ M_n sⁿ/n! for the moments of (x − centre)/unit; for rate 0."""
        poly = self._centred.balls()
        plain = plain_moments(count + poly.degree(), ctx.prec)
        return moment_series(correlate(poly, plain, count), self._panel.line(centre) * (1 / unit))
