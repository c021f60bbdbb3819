"""Wasserstein distances between a power law and the same law with its tip cut off, which moves mass at every scale.

Let the distance from the tip have the quantile function ℓ·u^γ, and let a mass δ be cut. Over ℓ, the level u moves by
g(u) = v^γ − u^γ, with v = u + δ·(1 − u). By the mean value theorem g lies between δ·γ·(1 − u) times u^(γ−1) and
v^(γ−1), and 1 − u = (1 − v)/(1 − δ). So with κ = r·(γ − 1) + 1, ∫ g^r is of order δ^r for κ > 0, and δ^r·log(1/δ)
for κ = 0. For κ < 0 the levels of order δ decide.
"""

from __future__ import annotations

from fractions import Fraction

from lbtools.asymptotics.laws.patterns import varies
from lbtools.asymptotics.sizes.proving import size_of
from lbtools.asymptotics.sizes.size import Size, hull
from lbtools.laws import Beta, Law
from lbtools.measures.analysis.expectations import expectation
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, Exact
from lbtools.numerics.exact.polynomial import X
from lbtools.numerics.exact.symbols import gamma, log


def cut_power_law(first: Law, second: Law, order: int | None) -> Size:
    length, power, cut = _read(*((first, second) if varies(first._measure) else (second, first)))
    if not (mass := size_of(cut)).vanishes:
        raise NoProof("the mass that is cut does not tend to 0")
    return _norm(power, cut, mass, order) * size_of(length)


def _read(part: Law, law: Law) -> tuple[Exact, Exact, Exact]:
    """ℓ, γ and δ. They are guessed from the ends and the mean, and then the laws are checked to be those."""
    (lo, hi), (start, stop), refusal = law.support, part.support, NoProof("they are not a power law and a part of it")
    if varies(law._measure) or len(law._measure.sharp.terms) != 1 or lo is None or hi is None or lo == hi:
        raise refusal
    tip, end, edge, other = (lo, hi, start, stop) if start != lo else (hi, lo, stop, start)
    if edge is None or other != end or not lo < edge < hi:
        raise refusal
    power = (end - tip) / (expectation(law._measure, X) - tip) - 1
    if not power.is_rational or law != Beta(1 / power, 1).image([tip, end - tip]) or part != law.truncated(start, stop):
        raise refusal
    return hi - lo, power, ((edge - tip) / (end - tip)) ** (1 / power)


def _norm(power: Exact, cut: Exact, mass: Size, order: int | None) -> Size:
    stretch = 1 / (1 - mass)
    if order is None:  # for γ ≤ 1, g falls; otherwise γ·(1 − u)·u^(γ−1) peaks at 1 − 1/γ
        if power <= 1:
            return size_of(cut**power)
        return mass * size_of((1 - 1 / power) ** (power - 1)) * hull([Size.of(1), stretch])
    kappa, scale = order * (power - 1) + 1, (mass * size_of(power)) ** order
    if kappa > 0:  # ∫ (1 − u)^r·u^(κ−1) is a Beta function, and its part below δ is at most δ^κ/κ
        whole = size_of(gamma(kappa) * gamma(ONE + order) / gamma(kappa + order + 1))
        cost = scale * hull([whole, (whole - size_of(cut**kappa / kappa).up_to()) * stretch ** (order + 1)])
    elif not kappa:  # from δ up, that integral is within r below log(1/δ); and below δ, g ≤ δ^γ
        inner = size_of(-log(cut)) - Size.of(order).up_to()
        cost = scale * inner * hull([Size.of(1), stretch ** (order + 1)]) + (mass**order).up_to()
    elif order == 2:
        # At u = δ·w, g is δ^γ·((1 + w − δ·w)^γ − w^γ). Dropping δ·w adds at most δ·γ/(1 − δ), by the mean value theorem
        # and δ·w ≤ 1. The square then has the integral below, by its Mellin transform, of which the part past w = 1/δ
        # is at most γ²·δ^(−κ)/(−κ).
        integral = (gamma(1 + power) * gamma(1 - 2 * power) / gamma(1 - power) - 1) / (2 * power + 1)
        square = size_of(cut ** (2 * power + 1) * integral) - (scale / size_of(-kappa)).up_to()
        return square.sqrt() - (2 * mass * size_of(power) * stretch).up_to()
    else:
        raise NoProof("for so steep a power law, the order must be 1, 2 or ∞")
    return cost ** Fraction(1, order)
