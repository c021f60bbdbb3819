"""The three ways to model a convolution with a Gaussian on a panel. Lengths here are in units of σ."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_poly, arb_series, ctx

from lbtools.measures.caching import Cached
from lbtools.measures.terms.pieces import correlate, reciprocal_factorials
from lbtools.numerics import limits
from lbtools.numerics.errors import TooWide
from lbtools.numerics.precision import check_effort, log2_above, within, working_precision
from lbtools.numerics.taylor.model import Model

_MINUS_HALF = arb(-0.5)
_FIRST_MOMENTS = 20
_SPARE_BITS = 16  # of the working precision, which truncation need not match


class Offset(NamedTuple):
    """z(u) = centre + slope·u, a distance from a source, and −z²/2."""

    centre: arb
    slope: arb
    exponent: arb_poly
    gap: arb  # the least z on the panel

    @staticmethod
    def of(z: arb, slope: arb) -> Offset:
        return Offset(
            z, slope, arb_poly([z * z * _MINUS_HALF, -z * slope, slope * slope * _MINUS_HALF]), z - abs(slope)
        )


def _root_two_pi() -> arb:
    return (2 * arb.pi()).sqrt()


def _laplace_bound(power: int, z: arb) -> arb:
    """An upper bound on I_n(z)/n!, where I_n(z) = ∫₀^∞ tⁿ·exp(−zt − t²/2) dt."""
    # −t²/2 ≤ s²/2 − s·t for every s, which leaves a gamma integral if z + s > 0; this s is about the best.
    z = z.lower()
    s = (2 * (power + 1) / ((z * z + 4 * (power + 1)).sqrt() + z)).mid()
    if not z + s > 0:
        raise TooWide
    return ((s * s / 2).exp() / (z + s) ** (power + 1)).abs_upper()


def edge_height(poly: arb_poly) -> arb:
    """H with |∫₀^∞ poly(t)·φ(z + t) dt| ≤ H·exp(−z²/2) for z ≥ 0: the absolute moments of the half-normal law."""
    height, moments = arb(0), [arb(0.5), 1 / _root_two_pi()]
    for j, coefficient in enumerate(poly.coeffs()):
        height += abs(coefficient) * moments[j]
        moments.append(moments[j] * (j + 1))
    return height.abs_upper()


def _near_integrals(z: arb, count: int, spare: int) -> tuple[list[arb], arb]:
    """I_j/√2π for j < count, by the recurrence run forward, and a factor that each may be off by."""
    # That direction is unstable, and FLINT's erfc is loose far out on an inexact argument; so both run at a point
    # near z where that argument is exact, with spare bits.
    with working_precision(ctx.prec + spare):
        scaled = (z * arb(0.5).sqrt()).mid()
        point = scaled * arb(2).sqrt()
        current = (scaled * scaled).exp() * scaled.erfc() / 2
        values, previous = [current], 1 / _root_two_pi()
        for j in range(1, count):
            previous, current = current * j, previous - point * current
            values.append(current)
    return values, within((z - point).abs_upper() * (7 + count)).exp()  # by the bound on I_(j+1)/I_j, as z > −6


def _far_integrals(z: arb, count: int) -> list[arb]:
    """I_j/√2π for j < count and large z, by the recurrence run backward, where all its terms are positive."""
    pair, square = [], z * z
    for j in (count, count - 1):
        # Expand exp(−t²/2) under the integral: the series alternates, so what is left is at most its next term.
        total, term, k = arb(0), arb(1), 0
        while k <= ctx.prec and log2_above(term) > -ctx.prec:
            total, term, k = total + term, term * -((j + 2 * k + 1) * (j + 2 * k + 2)) / (square * (2 * k + 2)), k + 1
        pair.append((total + within(term)) * arb.fac_ui(j) / (z ** (j + 1) * _root_two_pi()))
    following, current = pair
    values = [current]
    for j in range(count - 1, 0, -1):
        following, current = current, (following + z * current) / j
        values.append(current)
    return values[::-1]


def edge_model(poly: arb_poly, offset: Offset) -> Model:
    """∫₀^∞ poly(t)·φ(z + t) dt: what a polynomial that starts at distance z, and leads away, contributes.

    It is exp(−z²/2)·S(z)/√2π with S = Σ poly_j·I_j. Since I_j' = −I_(j+1), the Taylor coefficients of S are sums of
    the I_j, which obey I_(j+1) = j·I_(j−1) − z·I_j. That and Cauchy–Schwarz bound I_(j+1)/I_j by
    max(−z, 0) + √(j + 1), and by (j + 1)/z for z > 0.
    """
    z, slope, gap, degree = offset.centre, offset.slope, offset.gap, poly.degree()
    terms, radius = 1 if slope.is_zero() else ctx.cap, abs(slope)
    if not gap > -6:
        raise TooWide
    count, size = terms + degree, max(1, log2_above(z))
    if z > count + ctx.prec // 2:
        sums = correlate(poly, _far_integrals(z, count), terms)
    else:
        spare = 2 * size * (degree + 1) + int(min(3 * float(abs(z) * radius), 2 * size * terms)) + 8
        values, factor = _near_integrals(z, count, spare)
        sums = correlate(poly * factor, values, terms)
    coefficients = arb_poly(list(map(operator.mul, sums, reciprocal_factorials(terms, ctx.prec))))
    if slope.is_zero():
        return Model(coefficients, exponent=offset.exponent)
    # Lagrange's remainder. Each I_j falls as z grows, so the nearest point of the panel bounds it.
    ratio = count / gap.lower() if gap * gap > count and gap > 0 else arb(count).sqrt() + (-gap).upper().max(arb(0))
    error = _laplace_bound(terms, gap) * arb_poly([abs(c) for c in poly.coeffs()])(ratio) * radius**terms
    return Model(coefficients(arb_poly([0, -slope])), error / _root_two_pi(), offset.exponent)


@lru_cache(maxsize=64)
def _hermite_tables(count: int, bits: int) -> tuple[list[arb], arb_poly]:
    """n!, and the series of exp(−s²/2), for n < count."""
    with working_precision(bits, count):
        return [arb.fac_ui(n) for n in range(count)], arb_poly(arb_series([0, 0, _MINUS_HALF]).exp().coeffs())


@lru_cache(maxsize=64)
def _factorial_roots(count: int) -> list[arb]:
    with working_precision(32):
        return [arb.fac_ui(n).sqrt() for n in range(count)]


def _hermite_terms(reach: arb, z: int, bits: int) -> tuple[int, arb]:
    """How many terms give so many bits at distances up to z, and a bound on the rest, as shares of the mass."""
    if reach.is_zero():
        return 1, arb(0)
    # Cauchy's estimate on exp(zs − s²/2) gives |He_n(z)|/n! ≤ exp(zρ + ρ²/2)/ρⁿ for any ρ, and |M_n| ≤ mass·reachⁿ.
    count, log_reach, log_z = 4, float(reach.log()), math.log(z) if z else -math.inf
    while True:
        # The best ρ solves ρ² + zρ = count. Floats only choose it, in logarithms, as z may be past their range.
        log_unit = max(log_z, math.log(count) / 2)
        near, room = math.exp(log_z - log_unit), math.exp(math.log(count) - 2 * log_unit)
        share = 2 / (math.sqrt(near * near + 4 * room) + near)
        log_rho = math.log(count * share) - log_unit
        guess = count * (1 + near * share) / 2 + count * (shrink := log_reach - log_rho)
        if shrink < -0.3 and guess < -bits * math.log(2):
            rho = arb(log_rho).exp().mid()
            if (ratio := reach / rho) < 0.75:
                return count, (z * rho + rho * rho / 2).exp() * ratio**count / (1 - ratio)
        count += 4 * (1 + count // 16)


class Cluster(Cached):
    """A measure within `reach` of its centre, smoothed by Hermite's expansion φ(z − t) = φ(z)·Σ He_n(z)·tⁿ/n!.

    Moments that vanish drop out of the sum before any rounding is magnified, so a narrow bump loses no digits.
    `moments(count)` gives Σ M_n sⁿ/n!, and `mass` bounds the measure's total variation. The sum cancels far from
    the centre, so it is worked with `spare` more bits.
    """

    def __init__(self, moments: Callable[[int], arb_poly], mass: arb, reach: arb, unit: arb, spare: int) -> None:
        self.moments, self.mass, self.reach, self.scale = moments, mass, reach, 1 / (unit * _root_two_pi())
        self.lost = 0  # the bits by which the moments fall short of the mass
        # A closed form is often seen whole from a wide panel. Anything else is far below the sum when it is far away.
        self.bits = ctx.prec - _SPARE_BITS - (0 if spare > 8 else 8)
        usual = _hermite_terms(reach, 12 if reach < 1 else 10, self.bits + spare // 2 + 4)[0]
        self.spare, count = spare, max(_FIRST_MOMENTS if reach > 2.0**-40 else 8, usual)
        spare += spare // 2
        while True:
            check_effort()
            with working_precision(ctx.prec + spare):
                self.known = moments(count if not reach.is_zero() else 1), count, spare
            pairs = zip(self.known[0].coeffs()[:count], _factorial_roots(count), strict=False)
            largest = max(((c.abs_lower() * root).mid() for c, root in pairs), default=arb(0))
            lost = log2_above(mass) - log2_above(largest)
            self.lost = max(0, min(lost, 2 * spare + ctx.prec) if largest > 0 else 2 * spare + ctx.prec)
            if reach.is_zero() or spare > limits.MAX_BITS // 2:
                return
            needed = _hermite_terms(reach, 0, self.lost + 8)[0]
            if largest > 0 and needed <= count and lost <= spare + 24:
                return
            spare, count = max(spare, self.lost + self.spare), max(count, needed)

    def _polynomial(self, count: int) -> arb_poly:
        # He_n(z)/n! = Σ_k z^(n−2k)/(n−2k)! · (−1/2)^k/k!, so the sum over n < count is a correlation.
        series, known, spare = self.known
        extra = max(self.lost + self.spare, spare)  # then a curve's quadrature is not redone
        with working_precision(ctx.prec + extra):
            series = (
                series.truncate(count)
                if count <= known and self.lost + self.spare <= spare + 8
                else self.moments(count)
            )
            factorials, gauss = _hermite_tables(count, ctx.prec)
            moments = list(map(operator.mul, series.coeffs(), factorials))
            sums = (arb_poly(moments[::-1]) * gauss).truncate(len(moments)).coeffs()
            sums = [arb(0)] * (len(moments) - len(sums)) + sums[::-1]
            return arb_poly(list(map(operator.truediv, sums, factorials)))

    def _expansion(self, z: int, bits: int) -> tuple[arb_poly, arb]:
        count, rest = _hermite_terms(self.reach, z, bits + self.lost)
        return self.at_precision(count, lambda: self._polynomial(count)), rest * self.mass

    def model(self, offset: Offset, minor_bits: int) -> Model:
        """`minor_bits` says how far it is below the sum that it joins, and so how many fewer bits it needs."""
        farthest = (abs(offset.centre) + abs(offset.slope)).abs_upper()
        step = 12 if self.reach < 1 else 1
        z = step * (int(float(farthest)) // step + 1) if farthest < 36 else 1 << log2_above(farthest)  # ≥ farthest
        bits = max(self.bits - minor_bits // 8 * 8, 8)
        poly, error = self.at_precision((z, bits), lambda: self._expansion(z, bits))
        with working_precision(ctx.prec + self.spare):
            local = poly(arb_poly([offset.centre, offset.slope]))
        return Model(local * self.scale, error * self.scale, offset.exponent)


def interior_model(wide: Model, radius: arb, margin: arb, height: arb) -> Model:
    """f∗φ on a panel, from a model of f on the panel widened by `margin`.

    Beyond that wider panel, f contributes at most height·exp(−z²/2) at distance z.
    """
    wide, reach = wide.flat(), radius + margin
    poly, term, step = wide.poly, wide.poly, 1 / (2 * reach * reach)
    for k in range(1, math.ceil(poly.length() / 2)):
        term = term.derivative().derivative() * (step / k)
        poly += term
    # That smoothed the polynomial over the whole line. At τ beyond the wider panel it is at most
    # Σ|c_k|·exp(n·τ/reach), while the kernel is at most φ(margin)·exp(−margin·τ).
    damping = margin - wide.poly.length() / reach
    if not damping > 0:
        raise TooWide
    outside = sum(map(abs, wide.poly.coeffs()), arb(0)) / damping + 2 * height
    return Model(poly(arb_poly([0, radius / reach])), wide.error + outside * (margin * margin / -2).exp())
