"""The L1 norm of a normal mean: the mean of |θ| is learnt at the rate log log n/log n.

Two priors on [-1, 1] that share k moments can have means of |θ| as much as 2β*/k apart, where β* is Bernstein's
constant. Under Gaussian noise their χ² is below 1/k!, so k = (3/2)·log n/log log n hides n coordinates.
"""

import math
from collections.abc import Iterator
from functools import cache

import sympy

import lbtools as lb

NOISE, SIZE, BERNSTEIN = lb.GaussianNoise(1), abs(sympy.Symbol("x")), lb.exact("0.2801694990")
SIZES = ["8.79e19", "3.01e32", "2.12e49", "2.97e74", "4.47e112"]  # at these, the degree is hardly rounded


def degree(n: lb.Exact) -> int:
    return 2 * math.ceil(3 * lb.log(n) / lb.log(lb.log(n)) / 4)


@cache
def priors(k: int) -> tuple[lb.Law, lb.Law]:
    return lb.approximation_pair(SIZE, -1, 1, degree=k)


def risk(n: lb.Exact) -> lb.Enclosure:
    radius = lb.ConditionalMean(SIZE).gap(*(pair := priors(degree(n)))) * "0.45"
    return radius * lb.fuzzy_hypotheses(*pair, SIZE, n, NOISE, radius=radius, routes="Hellinger", digits=3).value


@lb.claim("classic.l1-norm", source="after Cai and Low (2011)")
def theorem() -> Iterator[lb.Check]:
    """For n means in [-1, 1], the expected error in the mean of |θ| is log log n/(13 log n) or more."""
    for n in map(lb.exact, ["1.35e6", *SIZES[:3]]):
        first, second = priors(k := degree(n))
        gap, at = lb.ConditionalMean(SIZE).gap(first, second), f"at n = {n.brief()}"
        yield lb.at_most(max(map(abs, first.knots + second.knots)), 1, f"class: largest mean {at}")
        yield lb.at_least(k * gap / 2, BERNSTEIN * "0.99", f"gap, against Bernstein's constant, {at}")
        yield lb.at_most(n * lb.chi2(second, first, noise=NOISE, digits=4), "0.001", f"distance {at}")
        yield lb.at_least((error := risk(n)) / (gap * "0.45"), "0.49", f"chance of error {at}")
        yield lb.at_least(error, lb.log(lb.log(n)) / lb.log(n) / 13, f"risk {at}")
    label = "risk, divided by log log n"
    yield lb.has_rate(lambda n: risk(n) / lb.log(lb.log(n)), 0, label, log_power=-1, variable="n", grid=SIZES)
