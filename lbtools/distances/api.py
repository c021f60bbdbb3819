"""The distances as users call them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import arb

from lbtools.distances.comparison import Comparison
from lbtools.distances.divergences import integrands
from lbtools.distances.divergences import integration as divergences
from lbtools.distances.log_ratio import largest_log_ratio
from lbtools.distances.transport import by_quantiles as transport
from lbtools.distances.transport import coupling
from lbtools.laws.law import Law, require_law
from lbtools.laws.reading import read_end
from lbtools.measures.extrema import largest_size
from lbtools.measures.layer import absolute_mass_of
from lbtools.measures.measure import Measure
from lbtools.measures.values import certain_or_estimated
from lbtools.numerics import limits
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import HALF, ZERO, Exact, Number, exact, positive
from lbtools.numerics.taylor.adaptive import Diverges, resolution

if TYPE_CHECKING:
    from lbtools.distances.estimates import FloatComparison


def _distance(
    laws: tuple[Law, Law],
    sigma: Number,
    digits: int,
    prove: Callable[[Comparison, int], arb | Exact | Enclosure],
    estimate: Callable[[FloatComparison], tuple[float, float] | Enclosure],
) -> Enclosure:
    p, q = require_law(laws[0], "p"), require_law(laws[1], "q")
    variance, bits = positive(sigma, "sigma", or_zero=True) ** 2, limits.bits_for(digits)
    smoothed = p._measure.smoothed(variance), q._measure.smoothed(variance)

    def proved() -> Exact | Enclosure:
        with resolution(bits):
            comparison = Comparison(*smoothed)
            try:
                value = prove(comparison, bits) if comparison.d else ZERO
            except Diverges:
                return INFINITY
        return Enclosure.of_ball(value, bits + 4) if isinstance(value, arb) else value

    def estimated() -> tuple[float, float] | Enclosure:
        from lbtools.distances.estimates import FloatComparison

        return estimate(FloatComparison(*smoothed))

    found = certain_or_estimated(proved, estimated, digits, p.certified and q.certified)
    return found if found.lower >= 0 else Enclosure(0, max(found.upper, 0), found.certified)


def _divergence(name: str, kind: integrands.Divergence, p: Law, q: Law, sigma: Number, digits: int) -> Enclosure:
    return _distance(
        (p, q), sigma, digits, lambda laws, bits: divergences.divergence(kind, laws, bits), lambda e: e.divergence(name)
    )


def kl(p: Law, q: Law, sigma: Number = 0, digits: int = 15) -> Enclosure:
    """KL(p ∗ N(0, sigma²) ‖ q ∗ N(0, sigma²)), in nats.

    >>> import lbtools as lb
    >>> lb.kl(lb.Uniform(0, 1), lb.Uniform("1e-40", 1 + lb.exact("1e-40")), sigma="1/20").format(10)
    '1.806394571e-79'
    >>> lb.kl(lb.Uniform(0, 2), lb.Uniform(0, 1))
    inf
    """
    return _divergence("kl", integrands.KullbackLeibler(), p, q, sigma, digits)


def chi2(p: Law, q: Law, sigma: Number = 0, digits: int = 15) -> Enclosure:
    """χ² = ∫ (p − q)²/q, after smoothing both laws by N(0, sigma²)."""
    return _divergence("chi2", integrands.ChiSquare(), p, q, sigma, digits)


def hellinger2(p: Law, q: Law, sigma: Number = 0, digits: int = 15) -> Enclosure:
    """The squared Hellinger distance ½∫ (√p − √q)², after smoothing both laws by N(0, sigma²)."""
    return _divergence("hellinger2", integrands.Hellinger(), p, q, sigma, digits)


def tv(p: Law, q: Law, sigma: Number = 0, digits: int = 15) -> Enclosure:
    """The total variation distance ½∫ |p − q|, after smoothing both laws by N(0, sigma²)."""
    return _divergence("tv", integrands.TotalVariation(), p, q, sigma, digits)


def max_log_ratio(p: Law, q: Law, sigma: Number = 0, digits: int = 15, absolute: bool = False) -> Enclosure:
    """The supremum of log(p/q), or of |log(p/q)| if `absolute`, after smoothing both laws by N(0, sigma²)."""
    forward = _distance((p, q), sigma, digits, largest_log_ratio, lambda e: e.largest_log_ratio())
    if not absolute or forward.is_infinite:
        return forward
    back = max_log_ratio(q, p, sigma, digits)
    return Enclosure(
        max(forward.lower, back.lower), max(forward.upper, back.upper), forward.certified and back.certified
    )


def wasserstein(p: Law, q: Law, order: Number = 2, sigma: Number = 0, digits: int = 15) -> Enclosure:
    """W_order (not its power), for any order from 1 to math.inf, after smoothing both laws by N(0, sigma²).

    >>> import lbtools as lb
    >>> lb.wasserstein(lb.Uniform(0, 1), lb.Dirac(0), order=2).format(10)
    '0.5773502692'
    """
    power = read_end(order, "order", 1)
    if power is not None and not 1 <= power <= limits.MAX_ORDER:
        raise InputError(f"order must be from 1 to {limits.MAX_ORDER}, or math.inf, not {power.brief()}")

    def prove(laws: Comparison, bits: int) -> arb | Exact | Enclosure:
        shared = coupling.shared_source(p, q)
        is_shift = shared is not None and len({path for _, _, path in shared[1]}) == 1 and shared[1][0][2].degree < 1
        if shared is None or (exact(sigma) and not is_shift):
            shared = coupling.affine_relation(laws.p, laws.q)
        if shared is not None and (
            power is None or all(path == shared[1][0][2] and path.degree < 1 for _, _, path in shared[1])
        ):
            return coupling.largest_move(*shared, digits)
        if power is None:
            return _largest_displacement(laws, p, q, exact(sigma), digits)
        # A root divides the relative error by the order.
        needed = max(bits - max(0, power.log2() - 2), 4)
        cost = (
            coupling.mean_power(*shared, power, needed)
            if shared
            else transport.transport_cost(laws.p, laws.q, power, needed)
        )
        return (
            cost if cost.is_zero() else (cost.lower() ** (1 / power).ball()).union(cost.upper() ** (1 / power).ball())
        )

    return _distance((p, q), sigma, digits, prove, lambda e: e.wasserstein(math.inf if power is None else float(power)))


def _largest_displacement(laws: Comparison, p: Law, q: Law, sigma: Exact, digits: int) -> arb | Enclosure:
    if sigma and None not in (*p.support, *q.support):
        # Far out, the displacement tends to that of the ends of the supports; and smoothing never increases W∞.
        ends = max(abs((mine or ZERO) - (theirs or ZERO)) for mine, theirs in zip(p.support, q.support, strict=True))
        if ends and (sharp := wasserstein(p, q, math.inf, 0, digits + 1)).certified and sharp.overlaps(ends):
            return Enclosure(ends.enclosure(digits + 1).lower, sharp.upper)
    return transport.largest_displacement(laws.p, laws.q, limits.bits_for(digits))


def weighted_kl(p: Law, q: Law, weight: Law, sigma: Number = 0, digits: int = 15) -> Enclosure:
    """∫ w·(p·log(p/q) − p + q), where w is the density of `weight`, after smoothing p and q by N(0, sigma²).

    The weight must be smoothed or of bounded support, and the unweighted divergence finite.
    """
    function = require_law(weight, "weight")._measure
    if function.sharp.atoms:
        raise InputError("the weight must have a density, but it has an atom")

    def prove(laws: Comparison, bits: int) -> arb:
        try:
            return divergences.weighted_kl(laws.p, laws.q, function, _ceiling(function), bits)
        except Diverges:
            raise InputError("weighted_kl needs laws whose KL divergence is finite") from None

    def refuse(_: FloatComparison) -> tuple[float, float]:
        raise NoProof("weighted_kl needs laws and a weight for which error bounds are known")

    found = _distance((p, q), sigma, digits, prove, refuse)
    return Enclosure(found.lower, found.upper, found.certified and weight.certified)


def _ceiling(density: Measure) -> Exact:
    """An upper bound on a density."""
    total = ZERO
    for layer in density.layers:
        if layer.variance:
            mass = Enclosure.of_ball(sum(map(absolute_mass_of, layer.terms), arb(0)), 32)
            total += exact(mass.upper) / layer.variance**HALF
            continue
        lo, hi = layer.edge(-1), layer.edge(1)
        top = INFINITY if lo is None or hi is None else largest_size(Measure.of(*layer.terms), lo, hi, 2).enclosure(2)
        if top.is_infinite:
            raise InputError("the weight must be smoothed, or have a bounded density and a bounded support")
        total += exact(top.upper)
    return total
