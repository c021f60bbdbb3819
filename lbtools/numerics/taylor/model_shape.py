"""What depends on the shape of a model: its largest value, the integral of its size, and its inverse."""

from __future__ import annotations

from flint import arb, arb_poly, arb_series, ctx

from lbtools.numerics.errors import TooWide
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.model import INTERVAL, Enclosed, Model, lowest, polynomial_of, size

_ONE = arb(1)


def _newton(poly: arb_poly, slope: arb_poly, reach: arb = _ONE) -> arb:
    """An exact point of [−reach, reach] near the root of a monotone polynomial. Bounds use only its residual."""
    u = arb(0)
    for _ in range(6 + ctx.prec.bit_length()):
        step = (poly(u).mid() / slope(u).mid()).mid()
        if not step.is_finite():
            raise TooWide
        u = (u - step).mid().max(-reach).min(reach).mid()
    return u


def _steepness(slope: arb_poly) -> arb | None:
    """A positive lower bound on |slope| over [−1, 1], if there is one."""
    try:
        return lowest(slope if slope[0] > 0 else -slope, arb(0), depth=1)
    except TooWide:
        return None


def maximum(model: Model) -> Enclosed:
    """A ball for the largest value on [−1, 1]."""
    plain = model.flat()
    poly, slope = plain.poly, plain.poly.derivative()
    best = poly(_ONE).max(poly(-_ONE))
    noise = best.rad()
    if slope.length() and _steepness(slope) is None:
        curve = slope.derivative()
        if (bend := _steepness(curve)) is None:
            best = best.max(poly[0]).lower().union(poly(INTERVAL).upper())
        elif curve[0] < 0:
            # A concave polynomial with P'' ≤ −bend stays below P(u) + P'(u)²/(2·bend), for any u.
            u = _newton(slope, curve)
            if not (u == 1 and slope(u) >= 0) and not (u == -1 and slope(u) <= 0):
                best = best.max(poly(u).union(poly(u) + slope(u).abs_upper() ** 2 / (2 * bend)))
    return Enclosed(best + within(plain.error), noise)


def absolute_integral(model: Model, weight: Model | None = None) -> Enclosed:
    """∫ |f|·w over [−1, 1], for a weight w ≥ 0."""
    whole = model if weight is None else model * weight
    if not model.core().contains(0):
        return whole.integral().times(arb(1 if model.core() > 0 else -1))
    slope = model.poly.derivative()
    if slope.length() == 0 or (steepness := _steepness(slope)) is None:
        signed = whole.integral()
        return Enclosed(abs(signed.value).lower().max(arb(0)).union(2 * whole.bound()), signed.noise)
    u, rising = _newton(model.poly, slope), 1 if slope[0] > 0 else -1
    # Take the sign to change at u. Where that is wrong, |P + δ| ≤ miss, on a length of at most miss/steepness
    # on either side of u. A side that is empty cannot be wrong, so beyond an end only δ counts.
    at_u = model.poly(u) * rising
    outside = (u == -1 and at_u > 0) or (u == 1 and at_u < 0)
    miss = model.error + (0 if outside else at_u.abs_upper())
    envelope = Model(arb_poly([1]), exponent=model.exponent)
    wrong = 4 * miss * (miss / steepness).min(_ONE) * (envelope if weight is None else envelope * weight).bound()
    plain = whole.flat()
    primitive = plain.poly.integral()
    value = (primitive(_ONE) + primitive(-_ONE) - 2 * primitive(u)) * rising
    return Enclosed(value + within(2 * plain.error + wrong), value.rad())


def solve(outer: Model, target: Model) -> Model:
    """The function v with outer(v(u)) = target(u), for an increasing outer. The caller knows that v is in [−1, 1]."""
    outer, target = outer.flat(), target.flat()
    poly, reach = outer.poly, arb(1.25)
    slope = poly.derivative()
    steepness = lowest(slope(arb_poly([0, reach])), arb(0))
    if poly.length() == 2:
        return Model(target.poly - poly[0], target.error + outer.error) * (1 / poly[1])
    start = _newton(poly - target.poly[0], slope)
    local = [c.mid() for c in poly(arb_poly([start, 1])).coeffs()]
    rise = [c.mid() for c in target.poly.coeffs()]
    guess = arb_poly([start])
    if not all(c.is_zero() for c in rise[1:]):
        if not all(c.is_finite() for c in (*local, *rise)):
            raise TooWide
        series = arb_series([0, *local[1:]]).reversion()(arb_series([0, *rise[1:]]))
        guess += arb_poly([c.mid() for c in series.coeffs()])
    if not size(guess) < reach:
        raise TooWide
    # Both v and the guess lie where P' ≥ steepness, and |P(v) − target| ≤ outer.error.
    residual = (polynomial_of(poly, Model(guess)) - target).bound() + outer.error
    return Model(guess, residual / steepness)
