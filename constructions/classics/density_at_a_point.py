"""A Hölder density at a point: the error is of order n^(-β/(2β+1)).

Add to the normal density a smooth bump of width h and height a·h^β, and take it away next door. The Hölder constant
does not depend on h, the density at 0 moves by the bump's height, and KL is of order h^(2β+1), which is set to 1/n.
"""

from collections.abc import Iterator

import lbtools as lb

BASE, BETA, A = lb.Normal(0, 1), 2, lb.exact("1/10")


def bumped(n: lb.Exact) -> lb.Law:
    h = n ** (-1 / lb.exact(2 * BETA + 1))
    return BASE + (lb.smooth_bump(0, h) - lb.smooth_bump(2 * h, h)) * (A * h**BETA)


def gap(n: lb.Exact) -> lb.Enclosure:
    return abs((bumped(n) - BASE).density(0))


def risk(n: lb.Exact) -> lb.Enclosure:
    return gap(n) / 2 * lb.le_cam(bumped(n), BASE, n, routes="Hellinger", digits=6).value


@lb.claim("classic.density-at-a-point", source="after Tsybakov (2009)")
def theorem() -> Iterator[lb.Check]:
    """Over densities with |f″| ≤ 2, every estimator of f(0) has an expected error of order n^(-2/5) or more."""
    for law in (BASE, bumped(lb.exact("1e5")), bumped(lb.exact("1e50"))):
        yield lb.at_most(law.holder(BETA, digits=3), 2, "class: Hölder constant")
    rate = -lb.exact(BETA) / (2 * BETA + 1)
    yield lb.has_rate(gap, rate, "gap", variable="n", points=6)
    yield lb.has_rate(lambda n: lb.kl(bumped(n), BASE, digits=6), -1, "distance", variable="n", points=6)
    yield lb.has_rate(risk, rate, "risk", variable="n", points=6)
