"""The L1 norm of a normal mean: the mean of |θ| is learnt at the rate log log n/log n.

Two priors on [-1, 1] that share k moments can have means of |θ| as much as 2β*/k apart, where β* is Bernstein's
constant. Under Gaussian noise their χ² is below 1/k!, so k a little above log n/log log n hides n coordinates.
"""

import math
from collections.abc import Iterator

import sympy

import lbtools as lb

NOISE, SIZE, BERNSTEIN = lb.GaussianNoise(1), abs(sympy.Symbol("x")), lb.exact("0.2801694990")


def degree(n: lb.Exact) -> int:
    loglog = lb.log(lb.log(n))
    return 2 * math.ceil(lb.log(n) / loglog * (1 + 1 / lb.sqrt(loglog)) / 2)


def priors(k: int) -> tuple[lb.Law, lb.Law]:
    return lb.approximation_pair(SIZE, -1, 1, degree=k)


@lb.claim("classic.l1-norm", source="after Cai and Low (2011)")
def theorem() -> Iterator[lb.Check]:
    """For n means in [-1, 1], the error in the mean of |θ| exceeds log log n/(8 log n) with probability 0.49."""
    for n in map(lb.exact, ("1e8", "1e16", "1e32", "1e48")):
        k, at = degree(n), f"at n = {n.brief()}"
        first, second = priors(k)
        gap = lb.ConditionalMean(SIZE).gap(first, second)
        yield lb.at_most(max(map(abs, first.knots + second.knots)), 1, f"class: largest mean {at}")
        yield lb.at_least(k * gap / 2, BERNSTEIN * "0.99", f"gap, against Bernstein's constant, {at}")
        yield lb.at_most(n * lb.chi2(second, first, noise=NOISE, digits=4), "0.001", f"distance {at}")
        bound = lb.fuzzy_hypotheses(first, second, SIZE, n, NOISE, radius=gap * "0.45", routes="chi2", digits=4)
        yield lb.at_least(bound.radius, lb.log(lb.log(n)) / lb.log(n) / 8, f"rate {at}")
        yield lb.at_least(bound.value, "0.49", f"risk {at}")
