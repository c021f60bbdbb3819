"""Support size: with masses of at least 1/k, an error of εk takes (k/log k)·log²(1/ε) samples.

Each of k symbols has the mass U/k, and is seen Poisson(nU/k) times. Two priors on U, on 0 and [1, λ], have the mean 1
and share L moments, yet differ at 0 by about exp(-2L/√λ). They come from approximating 1/x on [1, λ].
"""

import math
from collections.abc import Iterator

import sympy

import lbtools as lb

X = sympy.Symbol("x")
PRESENT = sympy.Piecewise((1, 2 * X > 1), (0, True))


def priors(moments: int, top: lb.Number) -> tuple[lb.Law, lb.Law]:
    """Divide the weight of each atom x by x, and put the rest of the mass at 0."""
    laws = []
    for law in lb.approximation_pair(1 / X, 1, top, degree=moments - 1):
        weights = [weight / x for x, weight in law.atoms]
        laws.append(lb.Discrete([0, *law.knots], [1 - sum(weights), *weights]))
    return laws[0], laws[1]


@lb.claim("classic.support-size", source="after Wu and Yang (2019)", params={"error": ["1/100", "1/1000"]})
def theorem(error: lb.Exact) -> Iterator[lb.Check]:
    """From n = k·log²(1/ε)/(20 log k) samples, the error in the support size exceeds εk with probability 0.4."""
    for k in map(lb.exact, ("1e12", "1e20", "1e28")):
        n, moments = math.floor(k * lb.log(error) ** 2 / lb.log(k) / 20), math.ceil(lb.log(k) / 3)
        first, second = both = priors(moments, top=math.ceil((2 * moments / lb.log(4 * error)) ** 2))
        noise, at = lb.PoissonCounts(n / k), f"at k = {k.brief()}"
        for law in both:
            yield lb.at_least(min(x for x in law.knots if x != 0), 1, f"class: least mass, times k, {at}")
            yield lb.equal(law.mean(), 1, f"class: expected total mass {at}")
        # By Chebyshev's inequality, the total mass is within ε of 1 but for this chance.
        outside = (first.variance() + second.variance()) / (k * error**2)
        yield lb.at_least(abs(first.cdf(0) - second.cdf(0)), 3 * error, f"gap {at}")
        yield lb.at_most(k * lb.hellinger2(first, second, noise=noise, digits=4), "0.01", f"distance {at}")
        bound = lb.fuzzy_hypotheses(*both, PRESENT, k, noise, radius=error, outside=outside, routes="Hellinger")
        yield lb.at_least(bound.value, "0.4", f"risk {at}")
