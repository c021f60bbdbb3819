"""A Hölder density in the sup norm, by Fano's inequality: the error is of order (log n/n)^(β/(2β+1)).

Cut [0, 1] into m cells, and add a wiggle of height m^(-β) to the uniform density in just one of them. Naming the cell
takes log m nats. With m = (n/log n)^(1/(2β+1)), the n draws carry only a small multiple of log n.
"""

import math
from collections.abc import Iterator

import lbtools as lb

BASE, BETA = lb.Uniform(0, 1), 2


def cells(n: lb.Exact) -> lb.Exact:
    return lb.exact(math.ceil((n / lb.log(n)) ** (1 / lb.exact(2 * BETA + 1))))


def hypothesis(n: lb.Exact, cell: int = 0) -> lb.Law:
    m = cells(n)
    up, down = (lb.smooth_bump((4 * cell + place) / (4 * m), width=1 / (4 * m)) for place in (1, 3))
    return BASE + (up - down) * m**-BETA


def gap(n: lb.Exact) -> lb.Enclosure:
    return (hypothesis(n, 0) - hypothesis(n, 1)).norm(math.inf, digits=6)


def risk(n: lb.Exact) -> lb.Enclosure:  # Fano's inequality in its usual form, which a proof can follow
    return gap(n) / 2 * (1 - (n * lb.kl(hypothesis(n), BASE, digits=6) + lb.log(2)) / lb.log(cells(n)))


@lb.claim("classic.density-sup-norm", source="a standard use of Fano's inequality")
def theorem() -> Iterator[lb.Check]:
    """Over densities on [0, 1] with |f″| ≤ 125, the sup-norm error is of order (log n/n)^(2/5) or more."""
    for n in map(lb.exact, ("1e5", "1e20", "1e100")):
        change, m, at = (law := hypothesis(n)) - BASE, cells(n), f"at n = {n.brief()}"
        yield lb.at_most(change.holder(BETA, digits=3), 125, f"class: Hölder constant {at}")
        yield lb.at_most(m * (change.knots[-1] - change.knots[0]), 1, f"class: the cells are disjoint {at}")
        yield lb.at_least(lb.fano(BASE, [(law, m)], n, routes="KL", digits=6).value, "1/2", f"risk {at}")
    rate = lb.exact(BETA) / (2 * BETA + 1)
    yield lb.has_rate(gap, -rate, "gap", log_power=rate, variable="n", points=6)
    yield lb.has_rate(lambda n: lb.kl(hypothesis(n), BASE, digits=6), -1, "distance", log_power=1, variable="n")
    yield lb.has_rate(risk, -rate, "risk", log_power=rate, variable="n", start=10**5, points=6)
