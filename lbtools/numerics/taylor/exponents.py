"""The exponents of models: their sums and peaks, and integrals over [−1, 1] against their exponentials."""

from __future__ import annotations

import math
import operator

from flint import arb, arb_poly, arb_series, ctx

from lbtools.numerics.errors import TooWide
from lbtools.numerics.precision import log2_above, working_precision

_INTERVAL = arb(0, 1)
_MOST_SPARE_BITS = 1500


def length_for(exponent: arb_poly) -> int:
    """A length at which the series of an exponential is about as good as the other series."""
    steepest = exponent.derivative()(_INTERVAL).abs_upper()
    return ctx.cap + (int(float(steepest) * 1.5) if steepest < 40 else 0)


def roomy(exponent: arb_poly) -> working_precision:
    """Enough bits to keep a large exponent accurate in absolute terms."""
    return working_precision(ctx.prec + min(max(0, log2_above(exponent[0])), 1 << 16))


def summed(first: arb_poly, second: arb_poly, sign: int = 1) -> arb_poly:
    if abs(first[0]) < 1024 and abs(second[0]) < 1024:
        return first + second if sign > 0 else first - second
    with roomy(first), roomy(second):
        return first + second if sign > 0 else first - second


def combined(first: arb_poly | None, second: arb_poly | None, sign: int) -> arb_poly | None:
    """first + sign·second, where None is 0."""
    if second is None:
        return first
    if first is None:
        return second if sign > 0 else summed(arb_poly(), second, -1)
    return None if first is second and sign < 0 else summed(first, second, sign)


def peak(exponent: arb_poly) -> arb:
    """An upper bound on an exponent over [−1, 1]; sharp for a concave parabola, the usual case."""
    if not abs(constant := exponent[0]) < 1024:
        with roomy(exponent):
            return (constant + peak(exponent.right_shift(1).left_shift(1))).upper()
    if exponent.length() > 3:
        return exponent(_INTERVAL).upper()
    # slope·|u| + curve·u² peaks at |u| = 1 unless it is concave with its vertex inside, which it never exceeds.
    slope, curve = exponent[1].abs_upper(), exponent[2].upper()
    if curve >= 0 or slope > -2 * curve:
        return (constant + slope + curve).upper()
    return (constant + slope * slope / (-4 * curve)).upper()


def exponential_series(exponent: arb_poly, terms: int) -> tuple[arb_poly, arb]:
    """The first terms of exp(exponent), and a bound on the rest over [−1, 1]."""
    slope = exponent.derivative()
    if not (steepest := slope(_INTERVAL).abs_upper()) < terms // 2 + 1:
        raise TooWide
    with working_precision(ctx.prec, terms):
        series = arb_poly(arb_series(exponent).exp().coeffs())
    # S = the series of e^E has S' − E'S = −u^(n−1)·H(u), so S − e^E = −∫₀ᵘ s^(n−1)·H(s)·e^(E(u)−E(s)) ds.
    # There e^(E(u)−E(s)) ≤ e^(L(1−|s|)) ≤ |s|^(−L) for L = sup|E'|, and the integral is at most sup|H|/(n − L).
    kept = max(0, terms - max(slope.length(), 1))  # lower terms of S do not reach H
    residual = (slope * series.right_shift(kept)).right_shift(terms - 1 - kept)
    return series, residual(_INTERVAL).abs_upper() / (terms - steepest)


def is_bell(exponent: arb_poly | None) -> bool:
    """Whether it is a parabola that falls too fast for a series, but suits `against_bell`."""
    return exponent is not None and exponent.length() == 3 and exponent[2] < -3 and abs(exponent[1]) < -16 * exponent[2]


def against_bell(poly: arb_poly, slack: arb_poly, exponent: arb_poly) -> tuple[arb, arb]:
    """∫ f·exp(E) as a ball and a further error, for E = c + b·u + a·u² with a < 0, and |f − poly| ≤ slack(|u|).

    By parts, μ_k = ∫ u^k·exp(E) has 2a·μ_(k+1) = [u^k·exp(E)] − b·μ_k − k·μ_(k−1). That magnifies rounding, so it runs
    with spare bits on the midpoints of a and b; their radii change exp(E) by a share of at most `blur`·(r_b + r_a·u²).
    """
    (c, given_b, given_a), count = exponent.coeffs(), max(poly.length(), slack.length())
    blur, b, a = (given_a.rad() + given_b.rad()).exp(), given_b.mid(), given_a.mid()
    drift, spread = float(abs(b / a)) / 2, count / float(-2 * a)
    spare = math.ceil(count * math.log2(max(1.0, drift / 2 + math.sqrt(drift * drift / 4 + spread / 2)))) + 16
    if spare > _MOST_SPARE_BITS:
        raise TooWide
    with working_precision(ctx.prec + spare + max(0, log2_above(a) + 4, log2_above(c))):
        step, root = 1 / (2 * a), (-a).sqrt()
        vertex, top, bottom = -b * step, (a + b).exp(), (a - b).exp()
        ends = (abs(vertex) - 1) * root, (abs(vertex) + 1) * root
        mass = (b * vertex / 2).exp() * arb.const_sqrt_pi() / (2 * root) * (ends[0].erfc() - ends[1].erfc())
        rims = (top - bottom) * step, (top + bottom) * step
        moments, before, now, lower = [mass], arb(0), mass, arb(0)
        for k in range(count + 2):
            before, now, lower = now, rims[k & 1] + vertex * now - lower * before, lower + step
            moments.append(now)
        height = c.exp()
    weights = [moment for moment in moments[::2] for _ in (0, 1)]  # |u|^k is at most the even power at or below k
    blurred = absolute(poly) * arb_poly([given_b.rad(), 0, given_a.rad()])
    total = _paired(poly, moments)
    return total * height, (_paired(slack + blurred, weights) * blur * height).abs_upper()


def absolute(poly: arb_poly) -> arb_poly:
    """A polynomial in |u| that is at least |poly(u)|."""
    return arb_poly(list(map(abs, poly.coeffs())))


def _paired(poly: arb_poly, weights: list[arb]) -> arb:
    return sum(map(operator.mul, poly.coeffs(), weights), arb(0))
