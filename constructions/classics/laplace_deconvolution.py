"""Deconvolution with Laplace noise: a Hölder density at a point is learnt at the rate n^(-β/(2β+5)).

Add to the normal density the second derivative of a bump, of width h and height a·h^β. The noise takes two
derivatives back, so what is observed changes by h^(β+2) on a width h, and χ² is of order h^(2β+5).
"""

from collections.abc import Iterator

import sympy

import lbtools as lb

BASE, NOISE, BETA, A = lb.Normal(0, 1), lb.LaplaceNoise(1), 2, lb.exact("1/100")
SHAPE = sympy.diff((1 - sympy.Symbol("u") ** 2) ** 5, "u", 2)


def bumped(n: lb.Exact) -> lb.Law:
    h = n ** (-1 / lb.exact(2 * BETA + 5))
    return BASE + lb.Perturbation([(-1, 1, SHAPE)], width=h, height=A * h**BETA)


def gap(n: lb.Exact) -> lb.Enclosure:
    return abs((bumped(n) - BASE).density(0))


def distance(n: lb.Exact) -> lb.Enclosure:
    return lb.chi2(bumped(n), BASE, noise=NOISE, digits=6)


def risk(n: lb.Exact) -> lb.Enclosure:
    return gap(n) / 2 * lb.le_cam(bumped(n), BASE, n, NOISE, routes="Hellinger", digits=6).value


@lb.claim("classic.laplace-deconvolution", source="after Fan (1991)")
def theorem() -> Iterator[lb.Check]:
    """Over densities with |f″| ≤ 3, seen through Laplace noise, the error at 0 is of order n^(-2/9) or more."""
    for law in (BASE, bumped(lb.exact("1e9")), bumped(lb.exact("1e90"))):
        yield lb.at_most(law.holder(BETA, digits=3), 3, "class: Hölder constant")
    rate = -lb.exact(BETA) / (2 * BETA + 5)
    yield lb.has_rate(gap, rate, "gap", variable="n", points=6)
    yield lb.has_rate(distance, -1, "distance", variable="n", points=6)
    yield lb.has_rate(risk, rate, "risk", variable="n", points=6)
