"""The mean under a (1 + α)-th moment: at confidence 1 - δ, the error is (log(1/δ)/n)^(α/(1+α)).

Two laws put a small mass p at +c or at -c, and the rest at 0. With probability (1 - p)^n = 2δ every draw is 0, and
then nothing tells them apart. KL is infinite both ways, so the bound goes through total variation.
"""

from collections.abc import Iterator

import sympy

import lbtools as lb


def laws(n: lb.Exact, alpha: lb.Exact, delta: lb.Exact) -> tuple[lb.Law, lb.Law]:
    p = 1 - lb.exp(lb.log(2 * delta) / n)
    c = (p * (1 - p) * ((1 - p) ** alpha + p**alpha)) ** (-1 / (1 + alpha))
    return lb.Discrete([0, c], [1 - p, p]), lb.Discrete([0, -c], [1 - p, p])


@lb.claim("classic.heavy-tailed-mean", source="after Devroye et al. (2016)", params={"alpha": ["1/2", "1/4"]})
def theorem(alpha: lb.Exact) -> Iterator[lb.Check]:
    """If E|X - EX|^(1+α) ≤ 1, any estimator errs by order (log n/n)^(α/(1+α)) with probability δ = 1/n or more."""

    def pair(n: lb.Exact) -> tuple[lb.Law, lb.Law]:
        return laws(n, alpha, delta=1 / n)

    sizes = [lb.exact(10) ** power for power in (3, 12, 40)]
    for n in sizes:
        for law in pair(n):
            deviation = sympy.Symbol("x") - (law - lb.Dirac(0)).exact_moment(1)
            moment = law.expect(abs(deviation) ** (1 + alpha))
            yield lb.at_most(moment, 1, f"class: moment at n = {n.brief()}", tie_digits=12)
    rate = alpha / (1 + alpha)
    yield lb.has_rate(lambda n: lb.Mean().gap(*pair(n)), -rate, "gap", log_power=rate, variable="n")
    yield lb.has_rate(lambda n: lb.tv(*pair(n)), -1, "distance", log_power=1, variable="n")
    for n in sizes:
        yield lb.at_least(lb.le_cam(*pair(n), n).value, 1 / n, f"risk at n = {n.brief()}", tie_digits=12)
