"""Binomial tails, which give the exact law of an order statistic."""

import math
from fractions import Fraction

import scipy

_NORMAL_FROM = 10**9  # the variance of a binomial past which one Edgeworth term leaves an error under 1e-10


def at_least(k: int, n: int, p: Fraction) -> float:
    """P(Binomial(n, p) ≥ k) for 1 ≤ k ≤ n, also where n is 1e200 and k/n − p is 1e-100."""
    # Counting the rarer outcome keeps the digits of a p close to 1.
    return _tails(k, n, p)[1] if 2 * p <= 1 else _tails(n - k + 1, n, 1 - p)[0]


def _tails(k: int, n: int, p: Fraction) -> tuple[float, float]:
    """P(Binomial(n, p) < k) and its complement, for p ≤ 1/2."""
    # In whole numbers over one denominator, since reducing fractions of this size would take most of the time.
    top, bottom = p.numerator, p.denominator
    variance, excess = 4 * n * top * (bottom - top), (2 * k - 1) * bottom - 2 * n * top
    unit = 4 * bottom * bottom
    if excess * excess > 10**6 * (variance + unit):
        return (1.0, 0.0) if excess > 0 else (0.0, 1.0)
    if variance > _NORMAL_FROM * unit:
        z = math.sqrt(excess * excess / variance) * (1 if excess > 0 else -1)
        skew = (1 - 2 * top / bottom) * math.sqrt(unit / variance / (72 * math.pi)) * (z * z - 1) * math.exp(-z * z / 2)
        return max(0.0, math.erfc(-z / math.sqrt(2)) / 2 - skew), max(0.0, math.erfc(z / math.sqrt(2)) / 2 + skew)
    if p < 1e-15:
        return scipy.special.gammaincc(k, float(n * p)), scipy.special.gammainc(k, float(n * p))
    shape = (k, float(n - k + 1), float(p))
    return scipy.special.betaincc(*shape), scipy.special.betainc(*shape)
