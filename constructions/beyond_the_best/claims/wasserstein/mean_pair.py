"""Section 4.2: two atoms, for the mean."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions import dirac_shift
from constructions.beyond_the_best.claims.measuring import SHALLOW, distance
from constructions.beyond_the_best.paper import PAPER


def is_two_eps(order: float) -> Iterator[lb.Check]:
    yield lb.has_rate(lambda eps: distance(dirac_shift(eps), order), 1, "the distance", grid=SHALLOW)
    for eps in SHALLOW:
        found = distance(dirac_shift(eps), order, digits=15)
        yield lb.equal(found, 2 * eps, f"the distance against 2ε at ε = {eps.brief()}")


@lb.claim(
    "mean.w2",
    source="Cor. 2.2",
    about=PAPER["Corollary 2.2"],
    latex=r"$W_2(F_1, F_2) = 2\varepsilon$",
    pair=dirac_shift,
    cost=0.1,
)
def w2() -> Iterator[lb.Check]:
    """Atoms at 1/2 − ε and 1/2 + ε are 2ε apart in W₂."""
    return is_two_eps(2)


@lb.claim(
    "mean.winf",
    source="Cor. 2.2",
    about=PAPER["Corollary 2.2"],
    latex=r"$W_\infty(F_1, F_2) = 2\varepsilon$",
    pair=dirac_shift,
    cost=0.1,
)
def winf() -> Iterator[lb.Check]:
    """Atoms at 1/2 − ε and 1/2 + ε are 2ε apart in W∞."""
    return is_two_eps(math.inf)
