"""Sine, cosine, erf and arctangent of a model."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, arb_poly, arb_series, ctx

from lbtools.numerics.taylor.model import Model, size


def sin_cos(x: Model) -> tuple[Model, Model]:
    plain = x.flat()
    slope, terms = plain.poly.derivative(), ctx.cap
    if not size(slope) < terms:
        return Model(arb_poly(), arb(1)), Model(arb_poly(), arb(1))
    sine, cosine = (arb_poly(series.coeffs()) for series in arb_series(plain.poly).sin_cos())
    # W = C + iS has W' − iP'W = −i·u^(n−1)·H, and |e^(iP)| = 1, so |W − e^(iP)| ≤ sup|H|/n. Both are 1-Lipschitz.
    error = sum(size((slope * part).right_shift(terms - 1)) for part in (sine, cosine)) / terms + plain.error
    return Model(sine, error), Model(cosine, error)


def _by_derivative(x: Model, value: Callable[[arb], arb], slope: Callable[[Model], Model], steepest: float) -> Model:
    """g(x) as g(P(0)) + ∫ g'(P)·P'; δ moves it by at most steepest·|δ|."""
    plain = x.flat()
    rise = (slope(Model(plain.poly)) * Model(plain.poly.derivative())).antiderivative()
    return Model(rise.poly + value(plain.poly[0]), rise.error + plain.error * steepest)


def erf(x: Model) -> Model:
    return _by_derivative(x, arb.erf, lambda p: (-p * p).exp() * (2 / arb.const_sqrt_pi()), 1.25)


def atan(x: Model) -> Model:
    return _by_derivative(x, arb.atan, lambda p: Model.constant(1) / (p * p + 1), 1)
