"""Two even bumps that do move the trimmed mean by order ε, one for each reading of Assumption 4."""

from collections.abc import Callable, Iterator

import lbtools as lb
from constructions import trimmed_even_bump, trimmed_hollow_bump
from constructions.beyond_the_best.claims.measuring import DEEP, both_belong, decades, smoothed_kl, trimmed_class
from constructions.beyond_the_best.paper import PAPER

K = 2
THETA = lb.exact("1/12")
PAST = decades(60, 84, 120, 168, 240)


def gap_and_threshold(family: Callable[..., lb.Pair], width: lb.Exact, plateau: lb.Exact) -> Iterator[lb.Check]:
    """The gap is of order ε. The KL is of order ε^plateau up to σ = ε^width, and then falls like σ^(-4k-5)."""

    def kl_at(power: lb.Exact) -> Callable[[lb.Exact], lb.Enclosure]:
        return lambda eps: smoothed_kl(family(eps, K), eps**power)

    yield lb.has_rate(lambda eps: family(eps, K).gap(), 1, "the gap", grid=DEEP)
    yield lb.has_rate(kl_at(width), plateau, f"the KL at σ = ε^({width})", grid=DEEP)
    beyond = plateau + THETA * (4 * K + 5)
    yield lb.has_rate(kl_at(width - THETA), beyond, f"the KL at σ = ε^({width - THETA})", grid=PAST)


@lb.claim(
    "trimmed.even-gap",
    source="repair of Lemmas 6 and 7",
    about=PAPER["Lemma 6", "Lemma 7"],
    reading="regular",
    latex=r"$|g(F_1) - g(F_2)| = \Theta(\varepsilon)$, and the KL divergence is $\Theta(\varepsilon)$ at "
    r"$\sigma = \varepsilon^{1/3}$ and $\Theta(\varepsilon^{1 + \theta(4k + 5)})$ at "
    r"$\sigma = \varepsilon^{1/3 - \theta}$",
    pair=trimmed_even_bump,
    cost=0.4,
)
def even_gap() -> Iterator[lb.Check]:
    """An even bump of bounded slope moves the trimmed mean by order ε, with the noise threshold at σ of order ε^(1/3).

    It is tried with k = 2 and θ = 1/12.
    """
    yield from gap_and_threshold(trimmed_even_bump, width=lb.exact("1/3"), plateau=lb.exact(1))
    for eps in decades(12, 60):
        yield from both_belong(trimmed_even_bump(eps, K), trimmed_class())


@lb.claim(
    "trimmed.hollow-gap",
    source="repair of Lemmas 6 and 7",
    about=PAPER["Lemma 6", "Lemma 7"],
    reading="literal",
    latex=r"$|g(F_1) - g(F_2)| = \Theta(\varepsilon)$, and the KL divergence is $\Theta(\varepsilon^{1/2})$ at "
    r"$\sigma = \varepsilon^{1/2}$ and $\Theta(\varepsilon^{1/2 + \theta(4k + 5)})$ at "
    r"$\sigma = \varepsilon^{1/2 - \theta}$",
    pair=trimmed_hollow_bump,
    cost=0.6,
)
def hollow_gap() -> Iterator[lb.Check]:
    """A steep bump that is 0 within √ε of the quantile moves the trimmed mean by order ε, with the threshold at √ε.

    It is tried with k = 2 and θ = 1/12.
    """
    yield from gap_and_threshold(trimmed_hollow_bump, width=lb.exact("1/2"), plateau=lb.exact("1/2"))
    for eps in decades(12, 60):
        yield from both_belong(trimmed_hollow_bump(eps, K), trimmed_class(radius=lb.sqrt(eps)))
