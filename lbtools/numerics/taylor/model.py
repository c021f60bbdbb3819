"""Taylor models: the form in which every function is integrated or maximised.

A model of f says that for every real u in [−1, 1]

    f(u) = exp(E(u)) · (P(u) + δ(u)),   |δ(u)| ≤ error,

where P and E are fixed real polynomials whose coefficients lie in the given balls. Anything that varies with u must
go into `error`, never into a coefficient's radius. E keeps relative accuracy far out in a Gaussian tail.

Each operation computes a truncated series and then bounds its residual on the real interval, so no bound rests on a
radius of convergence or a branch cut. The range of a polynomial is its value on the ball [−1, 1].
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, arb_series, ctx

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import log2_above, within, working_precision
from lbtools.numerics.taylor.exponents import (
    absolute,
    against_bell,
    combined,
    exponential_series,
    is_bell,
    length_for,
    peak,
    roomy,
    summed,
)

INTERVAL = arb(0, 1)
_NONE, _ONE, _MINUS_ONE = arb(0), arb(1), arb(-1)
_SHORT = 16  # terms that nearly always show a polynomial's range
_HALVES = [arb_poly([-0.5, 0.5]), arb_poly([0.5, 0.5])]


def terms_for(bits: int) -> int:
    """The length of series at which models on panels of the usual width are good to about so many bits."""
    return 4 + round(2.6 * math.pow(bits, 0.7))


def wanted_bits() -> int:
    """The bits that the length of series in force is meant for. It guides what to neglect, and is in no bound."""
    return min(round(math.pow(max(ctx.cap - 4, 4) / 2.6, 1 / 0.7)), ctx.prec)


class Enclosed(NamedTuple):
    """A ball, and the part of its radius that is rounding and so needs more bits, not narrower panels."""

    value: arb
    noise: arb = _NONE

    def times(self, factor: arb) -> Enclosed:
        return Enclosed(self.value * factor, self.noise * factor.abs_upper())

    def plus(self, other: Enclosed) -> Enclosed:
        return Enclosed(self.value + other.value, self.noise + other.noise)


def size(poly: arb_poly) -> arb:
    """An upper bound on |poly| over [−1, 1]."""
    return poly(INTERVAL).abs_upper()


def lowest(poly: arb_poly, margin: arb, depth: int = 3) -> arb:
    """A positive lower bound on poly − margin over [−1, 1]; halving the interval sharpens a bound that fails."""
    low = (poly(INTERVAL) - margin).lower()
    if low > 0:
        return low
    if depth and poly[0] > margin and poly(_ONE) > margin and poly(-_ONE) > margin:
        if poly.length() > _SHORT and 16 * (rest := size(poly.right_shift(_SHORT))) < poly(_ONE).min(poly(_MINUS_ONE)):
            poly, margin = poly.truncate(_SHORT), margin + rest
        left, right = (lowest(poly(half), margin, depth - 1) for half in _HALVES)
        return left.min(right)
    raise TooWide


class Model:
    __slots__ = ("_core", "_floor", "error", "exponent", "poly")

    def __init__(self, poly: arb_poly, error: arb = _NONE, exponent: arb_poly | None = None) -> None:
        if poly.length() > (terms := ctx.cap):
            poly, error = poly.truncate(terms), error + poly.right_shift(terms)(INTERVAL).abs_upper()
        self.poly, self.error, self.exponent = poly, error, exponent
        self._core: arb | None = None
        self._floor: arb | None = None

    @staticmethod
    def constant(value: arb | int) -> Model:
        return Model(arb_poly([value]))

    @staticmethod
    def zero() -> Model:
        return Model(arb_poly())

    @staticmethod
    def exponential(exponent: Sequence[Exact]) -> Model:
        """exp of a polynomial in u, accurate however large that is."""
        with working_precision(ctx.prec + max(0, *(c.log2() for c in exponent))):
            return Model(arb_poly([1]), _NONE, arb_poly([c.ball() for c in exponent]))

    @staticmethod
    def anywhere_in(values: arb) -> Model:
        """A function known only to stay in a ball."""
        return Model(arb_poly([values.mid()]), values.rad())

    @property
    def is_zero(self) -> bool:
        return not self.poly.length() and self.error.is_zero()

    def core(self) -> arb:
        """A ball for P + δ."""
        if self._core is None:
            self._core = self.poly(INTERVAL) + INTERVAL * self.error
        return self._core

    def floor(self) -> arb:
        """A positive lower bound on P + δ."""
        if self._floor is None:
            self._floor = self.core().lower() if self.core() > 0 else lowest(self.poly, self.error)
        return self._floor

    def bound(self) -> arb:
        """An upper bound on |f|."""
        top = self.core().abs_upper()
        return top if self.exponent is None else (top * peak(self.exponent).exp()).abs_upper()

    def range(self) -> arb:
        if self.exponent is None:
            return self.core()
        growth = peak(self.exponent).exp().union((-peak(-self.exponent)).exp())
        return self.core() * growth

    def at(self, u: arb) -> arb:
        value = self.poly(u) + within(self.error)
        if self.exponent is None:
            return value
        with roomy(self.exponent):
            return value * self.exponent(u).exp()

    def flat(self) -> Model:
        """The same function with no exponent."""
        if (exponent := self.exponent) is None:
            return self
        if self.poly.length():
            with contextlib.suppress(TooWide):
                return Model(self.poly, self.error) * Model(*exponential_series(exponent, ctx.cap))
        return Model(arb_poly(), self.bound())

    def half(self, side: int) -> Model:
        """The same function on the left (−1) or right (1) half of its panel."""
        inner = _HALVES[side > 0]
        if self.exponent is None:
            return Model(self.poly(inner), self.error)
        with roomy(self.exponent):
            exponent = self.exponent(inner)
        return Model(self.poly(inner), self.error, exponent)

    def widened(self, slack: arb) -> Model:
        """With `slack` more room for δ."""
        wider = Model(self.poly, self.error + slack, self.exponent)
        wider._core = None if self._core is None else self._core + within(slack)
        return wider

    def mirrored(self) -> Model:
        """u ↦ f(−u)."""
        flip = arb_poly([0, -1])
        if self.exponent is None:
            return Model(self.poly(flip), self.error)
        with roomy(self.exponent):
            return Model(self.poly(flip), self.error, self.exponent(flip))

    def relative_to(self, exponent: arb_poly | None) -> Model:
        """f / exp(exponent)."""
        if exponent is None:
            return self
        return Model(self.poly, self.error, combined(self.exponent, exponent, -1))

    def _log_height(self) -> arb:
        """Roughly log|f| at the centre; it only decides whose exponent a sum keeps."""
        height = self.core().abs_upper().log()
        return height.mid() if self.exponent is None else summed(self.exponent.truncate(1), arb_poly([height]))[0].mid()

    def __add__(self, other: Model | arb | int) -> Model:
        if not isinstance(other, Model):
            other = Model.constant(other)
        if self.exponent is other.exponent:
            return Model(self.poly + other.poly, self.error + other.error, self.exponent)
        if self.is_zero or other.is_zero:
            return other if self.is_zero else self
        main, minor = (other, self) if other._log_height() > self._log_height() else (self, other)
        relative = minor.relative_to(main.exponent)
        excess = log2_above(bound := relative.bound()) - log2_above(main.core())
        if excess < -ctx.prec:
            return main.widened(bound)
        if excess > 40:  # each dominates somewhere, so neither exponent suits the other
            return main.flat() + minor.flat()
        minor = relative.flat()
        return Model(main.poly + minor.poly, main.error + minor.error, main.exponent)

    def __neg__(self) -> Model:
        return Model(-self.poly, self.error, self.exponent)

    def __sub__(self, other: Model | arb | int) -> Model:
        return self + -other

    def __mul__(self, other: Model | arb | int) -> Model:
        if not isinstance(other, Model):
            return Model(self.poly * other, abs(self.error * other), self.exponent)
        return Model(self.poly * other.poly, self._product_error(other), combined(self.exponent, other.exponent, 1))

    def _product_error(self, other: Model) -> arb:
        # (P + δ)(Q + η) − PQ = δ·(Q + η) + P·η, and |P| ≤ |P + δ| + |δ|.
        error = _NONE
        if not self.error.is_zero():
            error = self.error * other.core().abs_upper()
        if not other.error.is_zero():
            error += other.error * (self.core().abs_upper() + self.error)
        return error

    def __truediv__(self, other: Model) -> Model:
        if other.poly[0] < 0:
            return -self / -other
        least, exponent = other.floor(), combined(self.exponent, other.exponent, -1)
        if other.poly.length() == 1:
            quotient, residual = self.poly * (1 / other.poly[0]), _NONE
        else:
            quotient = arb_poly((arb_series(self.poly) / arb_series(other.poly)).coeffs())
            residual = size((quotient * other.poly).right_shift(ctx.cap))
        # (P + δ)/(Q + η) − Z = (P − ZQ + δ − Zη)/(Q + η), and the first n terms of P − ZQ vanish.
        return Model(quotient, (residual + self.error + size(quotient) * other.error) / least, exponent)

    def log(self) -> Model:
        value = self._log_from(self.poly[0].log())
        return value if self.exponent is None else Model(summed(self.exponent, value.poly), value.error)

    def log1p(self) -> Model:
        plain = self.flat()
        return (plain + 1)._log_from(plain.poly[0].log1p())

    def _log_from(self, constant: arb) -> Model:
        # With Z the series of P'/P, (log P)' − Z = (P' − ZP)/P, whose numerator starts at u^(n−1) and so gains 1/n
        # when integrated. δ moves the log by at most |δ| over the least value of P − |δ|.
        least, terms = self.floor(), ctx.cap
        if self.poly.length() == 1:
            return Model(arb_poly([constant]), self.error / least)
        slope = arb_poly((arb_series(self.poly.derivative()) / arb_series(self.poly)).coeffs()).truncate(terms - 1)
        residual = size((slope * self.poly).right_shift(terms - 1)) / terms
        return Model(slope.integral() + constant, (residual + self.error) / least)

    def exp(self) -> Model:
        plain = self.flat()
        return Model(arb_poly([1]), plain.error.abs_upper().expm1(), plain.poly)

    def sqrt(self) -> Model:
        least = self.floor()
        root = arb_poly(arb_series(self.poly).sqrt().coeffs())
        lowest(root, _NONE)  # |√f − S| = |f − S²|/(√f + S) ≤ |f − S²|/√f needs S ≥ 0
        error = (size((root * root).right_shift(ctx.cap)) + self.error) / least.sqrt()
        if self.exponent is None:
            return Model(root, error)
        with roomy(self.exponent):
            return Model(root, error, self.exponent * arb(0.5))

    def power(self, power: Exact) -> Model:
        if not power.is_integer or abs(power) > 16:
            if power.is_integer and self.poly[0] < 0:
                return (-self).power(power) * (-1 if int(power) % 2 else 1)
            return (self.log() * power.ball()).exp()
        value = Model.constant(1)
        for _ in range(abs(int(power))):
            value *= self
        return value if power >= 0 else Model.constant(1) / value

    def antiderivative(self) -> Model:
        """u ↦ ∫₀ᵘ f."""
        plain = self.flat()
        return Model(plain.poly.integral(), plain.error)

    def after(self, inner: Model) -> Model:
        """f∘inner. The caller knows that the true inner function stays in [−1, 1]."""
        inner = inner.flat()
        value = polynomial_of(self.poly, inner)
        value = Model(value.poly, value.error + self.error)
        return value if self.exponent is None else value * polynomial_of(self.exponent, inner).exp()

    def integral(self, factor: Model | None = None) -> Enclosed:
        """∫ f over [−1, 1], or ∫ f·factor. That product is not cut short, so it adds no error."""
        short, long = sorted((self, factor or _UNIT), key=lambda model: model.poly.length())
        error, exponent = short._product_error(long), combined(short.exponent, long.exponent, 1)
        if exponent is None:
            poly = short.poly * long.poly
        else:
            try:
                if not short.poly.length():
                    raise TooWide
                if is_bell(exponent):
                    # Far from the peak, a polynomial is much larger than where it counts.
                    slack = absolute(long.poly) * short.error + (absolute(short.poly) + short.error) * long.error
                    value, error = against_bell(short.poly * long.poly, slack, exponent)
                    return Enclosed(value + within(error), value.rad())
                series, rest = exponential_series(exponent, length_for(exponent))
                poly = short.poly * series * long.poly
                error = error * size(series) + rest * short.core().abs_upper() * long.core().abs_upper()
            except TooWide:
                return Enclosed(within(2 * short.core().abs_upper() * long.core() * peak(exponent).exp()))
        primitive = poly.integral()
        value = primitive(_ONE) - primitive(_MINUS_ONE)
        return Enclosed(value + within(2 * error), value.rad())


_UNIT = Model.constant(1)


def polynomial_of(poly: arb_poly, x: Model) -> Model:
    """poly(x), for any model x."""
    x = x.flat()
    if x.poly.length() <= 2 and x.error.is_zero():
        return Model(poly(x.poly))
    # Horner's rule in x^k over blocks of k coefficients takes about 2√n products of models rather than n.
    coefficients = poly.coeffs()
    powers = [Model.constant(1), x]
    while (len(powers) - 1) ** 2 < len(coefficients) - 2:
        powers.append(powers[-1] * x)
    step, value = powers.pop(), Model.zero()
    for start in reversed(range(0, len(coefficients), len(powers))):
        value = value if value.is_zero else value * step
        block, error = value.poly, value.error
        for coefficient, power in zip(coefficients[start : start + len(powers)], powers, strict=False):
            block, error = block + power.poly * coefficient, error + power.error * abs(coefficient)
        value = Model(block, error)
    return value
