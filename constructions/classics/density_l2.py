"""A Hölder density in L2, by Assouad's lemma: the squared error is of order n^(-2β/(2β+1)).

Cut [0, 1] into m cells, and in each either add a wiggle of height m^(-β) to the uniform density or not. With
m = n^(1/(2β+1)), no cell can be decided. All the cells are alike, so one of them is enough to compute with.
"""

import math
from collections.abc import Iterator

import lbtools as lb

BASE, BETA = lb.Uniform(0, 1), 2


def cells(n: lb.Exact) -> lb.Exact:
    return lb.exact(math.ceil(n ** (1 / lb.exact(2 * BETA + 1))))


def wiggle(m: lb.Exact, cell: int = 0) -> lb.Perturbation:
    up, down = (lb.smooth_bump((4 * cell + place) / (4 * m), width=1 / (4 * m)) for place in (1, 3))
    return (up - down) * m**-BETA


def distance(n: lb.Exact) -> lb.Enclosure:
    return lb.hellinger2(BASE + wiggle(cells(n)), BASE, digits=6)


def risk(n: lb.Exact) -> lb.Enclosure:
    change = wiggle(m := cells(n))
    cube = lb.Coordinate(BASE, BASE + change, distance=change.norm(2, digits=6), count=m)
    return lb.assouad(cube, n, power=2, routes="Hellinger", digits=6).value


@lb.claim("classic.density-l2", source="after Assouad (1983)")
def theorem() -> Iterator[lb.Check]:
    """Over densities on [0, 1] with |f″| ≤ 125, the expected squared L2 error is of order n^(-4/5) or more."""
    for m in (cells(lb.exact("1e5")), cells(lb.exact("1e50"))):
        yield lb.at_most((wiggle(m, 0) + wiggle(m, 1)).holder(BETA, digits=3), 125, "class: Hölder constant")
        yield lb.at_most(m * (wiggle(m).knots[-1] - wiggle(m).knots[0]), 1, "class: the cells are disjoint")
    rate = -lb.exact(2 * BETA) / (2 * BETA + 1)
    yield lb.has_rate(lambda n: cells(n) * wiggle(cells(n)).norm(2, digits=6) ** 2, rate, "gap", variable="n")
    yield lb.has_rate(distance, -1, "distance", variable="n", points=6)
    yield lb.has_rate(risk, rate, "risk", variable="n", points=6)
