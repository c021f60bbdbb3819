"""Sparse normal means: below the boundary ρ(β), no test detects them.

Under the alternative, a share n^(-β) of the n means is √(2r log n), and the rest are 0. The squared Hellinger
distance of the n draws is about n·H². It tends to 0 for r < ρ(β), and on the boundary it loses its power of n.
"""

from collections.abc import Iterator

import lbtools as lb

NOISE, NULL = lb.GaussianNoise(1), lb.Dirac(0)


def boundary(beta: lb.Exact) -> lb.Exact:
    return beta - "1/2" if beta <= "3/4" else (1 - lb.sqrt(1 - beta)) ** 2


def means(n: lb.Exact, beta: lb.Exact, r: lb.Exact) -> lb.Law:
    return lb.Discrete([0, lb.sqrt(2 * r * lb.log(n))], [1 - n**-beta, n**-beta])


@lb.claim("classic.sparse-detection", source="after Ingster (1997)", params={"beta": ["3/5", "21/25"]})
def theorem(beta: lb.Exact) -> Iterator[lb.Check]:
    """For r = 0.9ρ(β), every test's two errors add up to nearly 1. At r = ρ(β), n·H² is constant up to a logarithm."""
    r, huge = boundary(beta) * "0.9", lb.exact(10) ** 150

    def distance(n: lb.Exact, r: lb.Exact = r) -> lb.Enclosure:
        return lb.hellinger2(means(n, beta, r), NULL, noise=NOISE, digits=8) * n

    prior, logs = means(huge, beta, r), 0 if beta < "3/4" else "-1/2"
    yield lb.equal(prior.survival(0), huge**-beta, "class: share of signals")
    yield lb.equal(prior.quantile(1) ** 2, 2 * r * lb.log(huge), "gap: squared size of a signal")
    yield lb.has_rate(lambda n: distance(n, boundary(beta)), 0, "distance at ρ", log_power=logs, variable="n")
    yield lb.has_rate(distance, "-1/100", "distance below ρ", order="O", variable="n")
    yield lb.at_least(lb.le_cam(prior, NULL, huge, NOISE, routes="Hellinger", digits=8).value, "0.48", "risk")
