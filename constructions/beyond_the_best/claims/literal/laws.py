"""Laws that depend on ε: regular as far out as the literal reading asks, with the rest of their mass just beyond."""

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import QUARTER, power_tail


def _crowded(centre: lb.Exact, radius: lb.Exact, weight: lb.Exact, below: lb.Exact) -> list[tuple[lb.Exact, lb.Law]]:
    """Mass `weight`, centred at `centre`: unit density within `radius`, and the rest at `below` and just above."""
    rest = weight / 2 - radius
    inner = lb.Uniform(centre - radius, centre + radius)
    return [(rest, lb.Dirac(below)), (2 * radius, inner), (rest, lb.Dirac(centre + 2 * radius))]


def lopsided(radius: lb.Exact) -> tuple[lb.Law, lb.Assumption]:
    """Unit density within the radius of the median, half of the rest at twice the radius, and half at −10."""
    law = lb.Mixture(_crowded(lb.exact(0), radius, lb.exact(1), below=lb.exact(-10)))
    return law, lb.RegularQuantile(c1=1, c2=0, radius=radius)


def crowded_quartiles(radius: lb.Exact, skewed: bool = False) -> tuple[lb.Law, lb.Assumption]:
    """Unit density within the radius of the quartiles 1 and 2, and atoms at twice the radius on each side.

    If `skewed`, the lowest atom is at 0 and the next to highest at 3/2, so the biases at the two ends do not cancel.
    """
    half, lower = lb.exact("1/2"), (0, "3/2") if skewed else (1 - 2 * radius, 2 - 2 * radius)
    parts = [part for q in (1, 2) for part in _crowded(lb.exact(q), radius, half, lb.exact(lower[q - 1]))]
    return lb.Mixture(parts), lb.RegularTrimming(QUARTER, 3, 1, 0, 1, 2, 1, radius=radius)


def crowded_tail(eps: lb.Exact, beta: lb.Number, top: lb.Number = 0) -> lb.Law:
    """Mass t^β within t of `top`, for t up to ε, and the rest at −2ε."""
    mass = eps**beta
    return lb.Mixture([(1 - mass, lb.Dirac(-2 * eps)), (mass, power_tail(beta).scaled(eps).shifted(top - eps))])
