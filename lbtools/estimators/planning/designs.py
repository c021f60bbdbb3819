"""Choices of (n, m) for the uniform estimator: those that the paper gives for a class, and the cheapest for one law."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache

from lbtools.estimands.functionals import Functional
from lbtools.estimators.planning.risk import Risk, rough_risks, uniform_risk
from lbtools.estimators.planning.sizes import MAX_PULLS_PER_ARM, least, short
from lbtools.estimators.planning.targets import Kind, Target, levels_of
from lbtools.laws.law import Law
from lbtools.numerics.enclosure import log
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact

_GOLDEN = (3 - math.sqrt(5)) / 2
_JAGGED_BELOW = 10**5  # of n: here the rounding in ⌊αn⌋ moves the risk more than a few arms do
_JAGGED_SPAN = 20
_FEW_ARMS = 100  # with fewer, n·m is a sawtooth in m, and the search ends with a scan


def printed_design(target: Target) -> tuple[int, int]:
    """Propositions 1–4 of Wang, Baharav, Han, Jiao and Tse."""
    eps, delta = target.eps, target.delta
    if target.kind is Kind.MEAN:
        return math.ceil((1 + target["c"]) / (delta * eps**2)), 1
    if target.kind is Kind.QUANTILE:
        c1, c2 = target["c1"], target["c2"]
        return math.ceil(28 * log(1 / delta) / (c1 * eps) ** 2), math.ceil(4 * (c2 + 1) / (c1 * eps))
    if target.kind is Kind.TRIMMED:
        return _trimmed_design(target)
    n = math.ceil((2 / eps) ** target["beta"] * log(2 / delta) / target["c1"])
    return n, math.ceil(4 * log(2 * n / delta) / eps**2)


def _trimmed_design(target: Target) -> tuple[int, int]:
    """Proposition 4 names no constants. These are its proof's, with eps/2 for sampling and eps/2 for smoothing."""
    c0, c1, c2, c3, c4 = (float(target[f"c{index}"]) for index in range(5))
    low, high = levels_of(target.functional)
    allowed, delta = float((high - low) * target.eps) / 2, float(target.delta)

    def bias_is_small(m: int) -> bool:
        k2 = 2 * math.log(2 * m)
        between_fixed_ends = 4 * (math.sqrt(c0) + 1) + 2 * k2 * (c2 * c4 + c3 + c2 * math.sqrt(c0 / m))  # Lemma 9
        ends_moving = c4 * (c2 + 1)  # Proposition 5, at both ends
        return (between_fixed_ends + ends_moving) / m <= allowed

    # Proposition 9 with the exponent of 4c₃c₄ + 1 repaired, for the observed means, whose second moment is c₀ + 1/m.
    m = least(bias_is_small)
    factor = (4 * c3 * c4 + 1) ** 2 * max(16 * (c0 + 1 / m) / delta, 4 * math.log(4 / delta) / c1**2)
    return math.ceil(Fraction(factor) / Fraction(allowed) ** 2), m


def cheapest_design(functional: Functional, law: Law, eps: Exact, delta: Exact) -> tuple[int, int]:
    """Golden-section search in log m. A design that is not PAC at any n is taken to have too few pulls."""
    risk = rough_risks(functional, law, eps)

    @cache
    def fewest_arms(m: int) -> int | None:
        return _fewest_arms(risk(m), float(delta))

    def cost(m: int) -> float:
        n = fewest_arms(m)
        return math.inf if n is None else math.log(n * m)

    # With this many pulls the noise is far below eps, and more cannot help.
    most = min(MAX_PULLS_PER_ARM, math.ceil(100 * (1 - math.log(float(delta))) / Fraction(float(eps)) ** 2))
    low, best, high = 0, most, most + 1
    if fewest_arms(most) is None:
        raise InputError(f"no design with m up to {short(most)} is within {eps} of the {functional.name} of this law")
    while high - low > max(2, best // 200):
        end = low if best - low > 1 and (high - best == 1 or best * best > high * max(low, 1)) else high
        trial = round(math.exp(math.log(best) + _GOLDEN * (math.log(max(end, 1)) - math.log(best))))
        trial = min(max(trial, low + 1), best - 1) if end == low else max(min(trial, high - 1), best + 1)
        if cost(trial) < cost(best):
            low, best, high = (low, trial, best) if trial < best else (best, trial, high)
        else:
            low, high = (trial, high) if trial < best else (low, trial)
    if cost(best) < math.log(_FEW_ARMS * best):
        best = min({max(1, round(best * Fraction(2 ** (step / 32)))) for step in range(-48, 49)}, key=cost)
    if (n := _fewest_arms(uniform_risk(functional, law, best, eps), float(delta))) is None:
        raise PrecisionError(f"the cheapest design for the {functional.name} of this law was not found")
    return n, best


def _fewest_arms(risk: Risk, delta: float) -> int | None:
    if risk.failure(risk.safest) > delta:
        return None
    low, high = 0, risk.safest
    while high - low > max(1, high >> 24):
        trial = max(low + 1, math.isqrt(low * high))
        low, high = (low, trial) if risk.failure(trial) <= delta else (trial, high)
    trial = high - 1
    while high < _JAGGED_BELOW and trial >= max(1, high - _JAGGED_SPAN):
        high = trial if risk.failure(trial) <= delta else high
        trial -= 1
    return high
