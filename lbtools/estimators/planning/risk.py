"""The failure probability of the uniform estimator at a given m, as a function of n."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from lbtools.estimands.functionals import Functional
from lbtools.estimators.planning.binomial import at_least
from lbtools.estimators.planning.power_laws import PowerLaw
from lbtools.estimators.planning.quadrature import (
    clipped_variance,
    digits_for,
    float_quantiles,
    middle,
    normal_miss,
    observed_law,
)
from lbtools.estimators.planning.targets import Kind, kind_of, levels_of, true_value
from lbtools.laws.law import Law
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact

_DIGITS = 10  # of a tail's mass


@dataclass(frozen=True)
class Risk:
    failure: Callable[[int], float]
    safest: int  # the failure probability falls until this many arms


def uniform_risk(functional: Functional, law: Law, m: int, eps: Exact) -> Risk:
    truth = true_value(functional, law, eps)
    observed = observed_law(law, m)
    kind = kind_of(functional)
    if kind is Kind.QUANTILE:
        return _quantile_risk(levels_of(functional)[0], observed, truth, eps)
    if kind is Kind.MAXIMUM:
        return _extreme_risk(*(middle(observed.survival(truth + side * eps, _DIGITS)) for side in (-1, 1)))
    if kind is Kind.MINIMUM:
        return _extreme_risk(*(middle(observed.cdf(truth + side * eps, _DIGITS)) for side in (1, -1)))
    return _mean_risk(functional, law, m, eps, smoothing_bias(functional, law, m, eps))


def rough_risks(functional: Functional, law: Law, eps: Exact) -> Callable[[int], Risk]:
    """`uniform_risk` as a function of m, for a search. A trimmed mean's bias is costly, and is good to 1e-4 here."""
    if kind_of(functional) not in (Kind.TRIMMED, Kind.ONE_SIDED):
        return lambda m: uniform_risk(functional, law, m, eps)
    bias = PowerLaw(lambda m: smoothing_bias(functional, law, m, eps), 1e-4)
    return lambda m: _mean_risk(functional, law, m, eps, bias(m))


def _mean_risk(functional: Functional, law: Law, m: int, eps: Exact, bias: float) -> Risk:
    # Noise this small leaves the variance as it is, and tabulating the observed law would take most of the time.
    variance = variance_per_arm(functional, law)
    if m * variance < 1e5:
        variance = variance_per_arm(functional, observed_law(law, m))
    return normal_risk(bias, variance, eps)


@lru_cache(maxsize=32)
def smoothing_bias(functional: Functional, law: Law, m: int, eps: Exact) -> float:
    """How far the noise of m pulls moves a mean between two quantiles, to a millionth of eps or of itself."""
    if kind_of(functional) is Kind.MEAN:
        return 0.0
    truth, observed = true_value(functional, law, eps), observed_law(law, m)
    digits = digits_for(eps, float(truth))
    if kind_of(functional) is Kind.TRIMMED:
        # ∫F⁻¹ is stationary in the place of its ends, so those of the law without noise serve if they are near enough.
        levels = low, high = levels_of(functional)
        ends = [middle(law.quantile(level, digits)) for level in levels]
        misses = [middle(observed.cdf(end, digits)) - level for end, level in zip(ends, levels, strict=True)]
        total = middle(observed.expect([0, 1], ends[0], ends[1], digits)) + ends[0] * misses[0] - ends[1] * misses[1]
        bias = float(total / (high - low) - truth)
        allowed = 1e-6 * float(high - low) * max(abs(bias), float(eps))
        if all(
            float(miss**2) < allowed * float(observed.density(end, 3)) for miss, end in zip(misses, ends, strict=True)
        ):
            return bias
    return float(middle(functional(observed, digits)) - truth)


@lru_cache(maxsize=8)
def variance_per_arm(functional: Functional, law: Law) -> float:
    """n times the variance of a mean between two sample quantiles, in the limit: the Winsorised variance, rescaled."""
    if kind_of(functional) is Kind.MEAN:
        variance = law.variance(digits=10)
        if variance.is_infinite:
            raise InputError("the law has infinite variance, so the mean of its arms is not close to normal")
        return float(variance)
    low, high = levels = levels_of(functional)
    return clipped_variance(law, *float_quantiles(law, levels)) / float(high - low) ** 2


def normal_risk(bias: float, variance: float, eps: Exact) -> Risk:
    scale = float(eps)
    one_arm = Fraction(variance) / Fraction(scale) ** 2
    return Risk(lambda n: normal_miss(bias / scale, math.sqrt(one_arm / n)), _plenty(eps))


def _plenty(eps: Exact) -> int:
    return math.ceil(10**40 / min(Fraction(float(eps)), Fraction(1)) ** 2)


def _quantile_risk(level: Exact, observed: Law, truth: Fraction, eps: Exact) -> Risk:
    digits = digits_for(eps)
    below = middle(observed.cdf(truth - eps, digits=digits))
    above = middle(observed.survival(truth + eps, digits=digits))
    alpha = level.as_fraction() if level.is_rational else level

    def failure(n: int) -> float:
        rank = max(1, math.floor(alpha * n))
        return at_least(rank, n, below) + at_least(n - rank + 1, n, above)

    return Risk(failure, _plenty(eps))


def _extreme_risk(near: Fraction, beyond: Fraction) -> Risk:
    """The run succeeds if some arm is seen near the end or beyond it, and none more than eps beyond."""
    a, b = _log_hazard(near), _log_hazard(beyond)

    def failure(n: int) -> float:
        some_near, some_beyond = (math.exp(min(700, math.log(n) + rate)) for rate in (a, b))
        return math.exp(-some_near) - math.expm1(-some_beyond)

    if not b < a < math.inf:
        return Risk(failure, 1)
    # With hazards A and B, e^(−nA) − e^(−nB) is least where n·(A − B) = log(A/B).
    log_n = math.log(min(a - b, 700)) - a - math.log(-math.expm1(b - a))
    return Risk(failure, math.ceil(Fraction(math.exp(log_n % math.log(2))) * Fraction(2) ** int(log_n // math.log(2))))


def _log_hazard(p: Fraction) -> float:
    """log(−log(1 − p)), also where p is beyond the range of a float."""
    if p < 1e-15:
        return math.log(p.numerator) - math.log(p.denominator) if p > 0 else -math.inf
    return math.log(-math.log1p(-min(float(p), 1 - 1e-16))) if p < 1 else math.inf
