"""Finite Gaussian mixtures: the mixing law is learnt no faster than n^(-1/(4k-2)).

Two laws with m atoms each can share 2m - 2 moments. Shrunk to a width w they are about w apart in W1, but after
Gaussian noise their χ² is of order w^(4m-2). Near a known law with k0 atoms, only m = k - k0 + 1 atoms are free.
"""

from collections.abc import Iterator

import lbtools as lb

NOISE = lb.GaussianNoise(1)


def mixing_laws(n: lb.Exact, k: int, k0: int) -> tuple[lb.Law, lb.Law]:
    """Atoms at 1, ..., k0 - 1, and in the place of one at 0, either half of a matched pair."""
    last = 2 * (k - k0) + 1
    width = n ** (-1 / lb.exact(2 * last))
    halves = lb.matched_pair([width * (2 * i - last) / last for i in range(last + 1)])
    fixed = [lb.Dirac(x) for x in range(1, k0)]
    first, second = (lb.Mixture([(1, part) for part in (half, *fixed)], normalize=True) for half in halves)
    return first, second


@lb.claim("classic.gaussian-mixtures", source="after Wu and Yang (2020)", params={"k": [3], "k0": [1, 2]})
def theorem(k: int, k0: int) -> Iterator[lb.Check]:
    """Near a law with k0 atoms, a mixing law with k atoms has a W1 risk of order n^(-1/(4(k-k0)+2)) or more."""

    def gap(n: lb.Exact) -> lb.Enclosure:
        return lb.wasserstein(*mixing_laws(n, k, k0), order=1)

    def distance(n: lb.Exact) -> lb.Enclosure:
        return lb.chi2(*mixing_laws(n, k, k0), noise=NOISE, digits=6)

    def risk(n: lb.Exact) -> lb.Enclosure:
        return gap(n) / 2 * lb.le_cam(*mixing_laws(n, k, k0), n, NOISE, routes="chi2", digits=6).value

    rate = -1 / lb.exact(4 * (k - k0) + 2)
    for law in mixing_laws(lb.exact(10**6), k, k0):
        yield lb.at_most(len(law.knots), k, "class: atoms")
    yield lb.has_rate(gap, rate, "gap", variable="n", points=6)
    yield lb.has_rate(distance, -1, "distance", variable="n", points=6)
    yield lb.has_rate(risk, rate, "risk", variable="n", points=6)
