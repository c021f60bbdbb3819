"""Support size: with masses of at least 1/k, an error of εk takes (k/log k)·log²(1/ε) samples.

Each of k symbols has the mass U/k, and is seen Poisson(nU/k) times. Two priors on U, on 0 and [1, λ], have the mean 1
and share L moments, yet differ at 0 by about exp(-2L/√λ). They come from approximating 1/x on [1, λ].
"""

import math
from collections.abc import Iterator

import sympy

import lbtools as lb

PRESENT, SIZES = sympy.sign(X := sympy.Symbol("x")), [lb.exact(10) ** power for power in (11, 13, 16, 19, 23)]


def priors(moments: int, top: lb.Number) -> list[lb.Law]:
    laws = lb.approximation_pair(1 / X, 1, top, degree=moments - 1)
    weights = [[weight / x for x, weight in law.atoms] for law in laws]  # the rest of the mass goes to 0
    return [lb.Discrete([0, *law.knots], [1 - sum(w), *w]) for law, w in zip(laws, weights, strict=True)]


def hypotheses(n: lb.Exact, error: lb.Exact) -> tuple[int, list[lb.Law], lb.Noise]:
    moments = math.ceil(lb.log(k := math.ceil(20 * n * lb.log(n) / lb.log(error) ** 2)) / 2)
    return k, priors(moments, top=math.ceil((2 * moments / lb.log(4 * error)) ** 2)), lb.PoissonCounts(n / k)


def risk(n: lb.Exact, error: lb.Exact) -> lb.Enclosure:
    k, (p, q), noise = hypotheses(n, error)
    leak = (p.variance() + q.variance()) / (k * error**2)  # by Chebyshev, the chance that the mass misses 1 by ε
    bound = lb.fuzzy_hypotheses(p, q, PRESENT, k, noise, radius=error, outside=leak, routes="Hellinger", digits=3)
    return bound.value * (error * k)


@lb.claim("classic.support-size", source="after Wu and Yang (2019)", params={"error": ["1/100", "1/1000"]})
def theorem(error: lb.Exact) -> Iterator[lb.Check]:
    """With n samples and k = 20·n·log n/log²(1/ε), the expected error in the support size is 0.4·εk or more."""
    for n in SIZES[::2]:
        (k, (p, q), noise), at = hypotheses(n, error), f"at n = {n.brief()}"
        yield lb.at_least(min(x for x in p.knots + q.knots if x != 0), 1, f"class: least mass, times k, {at}")
        yield from (lb.equal(law.mean(), 1, f"class: expected total mass {at}") for law in (p, q))
        yield lb.at_least(abs(p.cdf(0) - q.cdf(0)), 3 * error, f"gap {at}")
        yield lb.at_most(k * lb.hellinger2(p, q, noise=noise, digits=3), "0.01", f"distance {at}")
        yield lb.at_least(risk(n, error), "0.4" * error * k, f"risk {at}")
    yield lb.has_rate(lambda n: risk(n, error), 1, "risk", log_power=1, variable="n", grid=SIZES)
