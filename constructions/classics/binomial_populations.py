"""Populations of coins: from t tosses of each of n coins, the W1 error is 1/t, and later 1/√(t log n).

Laws of the bias on alternate Chebyshev nodes share s - 1 moments, and are 1/s apart in W1. With t < s tosses their
counts have one law. With more, shrink both about 1/2 to a width √(s/t): then KL falls geometrically in s ≍ log n.
"""

import math
from collections.abc import Iterator

import lbtools as lb


def biases(s: int, width: lb.Number = 1) -> tuple[lb.Law, lb.Law]:
    nodes = [lb.exact(f"cos({j}*pi/{s})") * width for j in range(s + 1)]
    return lb.matched_pair([round(2**60 * (1 + x)) / lb.exact(2**61) for x in nodes])  # rounding spoils no moment


def shrunk(n: lb.Exact, t: int) -> tuple[lb.Law, lb.Law]:
    s = math.ceil(lb.log(n) / 2)
    return biases(s, width=lb.sqrt(lb.exact(s) / t) / 3)


def gap(n: lb.Exact) -> lb.Enclosure:
    return lb.wasserstein(*shrunk(n, t=math.ceil(lb.log(n) / 2) ** 2), order=1)


@lb.claim("classic.binomial-populations", source="after Tian et al. (2017), Vinayak et al. (2019)")
def theorem() -> Iterator[lb.Check]:
    """With t tosses the W1 error is 1/(2t + 3) with probability 1/2; for t ≥ log n, 1/(10√(t log n)) with 0.4."""
    for t in (2, 6, 18):
        few = biases(t + 1)
        yield lb.at_most(max(abs(2 * x - 1) for law in few for x in law.knots), 1, f"class: biases, at t = {t}")
        yield lb.at_least(lb.wasserstein(*few, order=1) / 2, 1 / lb.exact(2 * t + 3), f"gap at t = {t}")
        yield lb.at_least(lb.le_cam(*few, "1e100", lb.BinomialCounts(t), routes="TV").value, "1/2", f"risk at t = {t}")
    tosses = {lb.exact(math.floor(lb.exp(2 * s))): s**2 for s in (4, 6, 8, 12, 16, 24)}  # here s needs no rounding
    for n, t in [(lb.exact("1e4"), 16), (lb.exact("1e4"), 128), (lb.exact("1e16"), 64), *tosses.items()]:
        many, noise, at = shrunk(n, t), lb.BinomialCounts(t), f"at n = {n.brief()}, t = {t}"
        yield lb.at_most(max(abs(2 * x - 1) for law in many for x in law.knots), 1, f"class: biases, {at}")
        yield lb.at_least(lb.wasserstein(*many, order=1) / 2, 1 / lb.sqrt(t * lb.log(n)) / 10, f"gap {at}")
        yield lb.at_most(n * lb.kl(*many, noise=noise, digits=4), "0.08", f"distance {at}")
        yield lb.at_least(lb.le_cam(*many, n, noise, routes="Hellinger", digits=4).value, "0.4", f"risk {at}")
    yield lb.has_rate(gap, 0, "gap at t = log²(n)/4", log_power="-3/2", variable="n", grid=list(tosses))
