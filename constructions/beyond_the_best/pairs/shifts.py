"""Pairs in which the whole law moves."""

from __future__ import annotations

import lbtools as lb
from constructions.beyond_the_best.pairs.arguments import positive, trimming


def dirac_shift(eps: lb.Number) -> lb.Pair:
    """Atoms at 1/2 − ε and 1/2 + ε, for the mean (Corollary 2.2). The gap is 2ε.

    Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> dirac_shift("1e-9").gap().format(3)
        '2.00e-9'
    """
    eps = positive(eps, "eps")
    return lb.Pair(lb.Dirac(0.5 - eps), lb.Dirac(0.5 + eps), lb.Mean(), eps, lb.BoundedVariance(), "dirac_shift")


def gaussian_shift(eps: lb.Number, alpha: lb.Number | None = None) -> lb.Pair:
    """N(0, 1) and N(3ε, 1), for the median (Lemma 4) or, given `alpha`, the trimmed mean (Lemma 6). The gap is 3ε.

    Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        alpha: The share trimmed from each end.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> gaussian_shift("1e-9").gap().format(3)
        '3.00e-9'
    """
    eps = positive(eps, "eps")
    laws = lb.Normal(0, 1), lb.Normal(3 * eps, 1)
    if alpha is None:
        return lb.Pair(*laws, lb.Median(), eps, lb.RegularQuantile(), "gaussian_shift")
    level = trimming(alpha)
    return lb.Pair(*laws, lb.TrimmedMean(level), eps, lb.RegularTrimming(level), "gaussian_shift")
