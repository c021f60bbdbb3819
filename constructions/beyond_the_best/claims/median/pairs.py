"""Lemmas 4 and 5: the median's two pairs, up to the noise threshold."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions import gaussian_shift, median_bump
from constructions.beyond_the_best.claims.measuring import (
    DEEP,
    KL,
    MEDIAN_CLASS,
    SHALLOW,
    both_belong,
    decades,
    distance,
    smoothed_kl,
)
from constructions.beyond_the_best.paper import PAPER


@lb.claim(
    "median.gap",
    source="Lemmas 4 and 5",
    about=PAPER["Lemma 4", "Lemma 5", "Proposition 11"],
    latex=r"$|F_1^{-1}(1/2) - F_2^{-1}(1/2)| = \Theta(\varepsilon)$",
    pair=median_bump,
    cost=0.1,
)
def gap() -> Iterator[lb.Check]:
    """The bump moves the median by order ε, and by at least the 4ε/3 of the proof."""
    yield lb.has_rate(lambda eps: median_bump(eps).gap(), 1, "the gap", grid=DEEP)
    for eps in SHALLOW:
        yield lb.at_least(median_bump(eps).gap() / eps, "4/3", f"the gap over ε at ε = {eps.brief()}")


@lb.claim(
    "median.two-eps",
    source="Lemmas 4 and 5",
    about=PAPER["Lemma 4", "Lemma 5"],
    latex=r"$|F_1^{-1}(1/2) - F_2^{-1}(1/2)| \geq 2\varepsilon$",
    pair=lambda eps: median_bump(3 * eps / 2),
    cost=0.1,
)
def two_eps() -> Iterator[lb.Check]:
    """Some bump pair has medians at least 2ε apart, as the lemmas state: the one built for 3ε/2.

    The one built for ε falls just short of 2ε. The lemmas ask only that a pair exists.
    """
    for eps in decades(6, 12):
        yield lb.at_least(median_bump(3 * eps / 2).gap() / eps, 2, f"built for 3ε/2 at ε = {eps.brief()}")


@lb.claim(
    "median.class",
    source="proofs of Lemmas 4 and 5",
    about=PAPER["Lemma 4", "Lemma 5"],
    latex=r"$F'(x) \geq 1/4$ and $|F''(x)| \leq 1$ within $1/2$ of the median, for $F = F_1, F_2$",
    pair=median_bump,
    cost=0.4,
)
def in_class() -> Iterator[lb.Check]:
    """The laws of the bump pair and the Gaussian pair meet Assumption 2, with one set of constants for all ε."""
    for eps in decades(12, 60):
        for pair in (median_bump(eps, k=1), median_bump(eps, k=2), median_bump(eps, k=10), gaussian_shift(eps)):
            yield from both_belong(pair, MEDIAN_CLASS)


@lb.rate_claim(
    "median.w2",
    source="§5.1",
    about=PAPER["§5.1"],
    exponent="5/2",
    grid=DEEP,
    latex=r"$W_2^2(F_1, F_2) = \Theta(\varepsilon^{5/2})$",
    pair=median_bump,
    cost=0.1,
)
def w2(eps: lb.Exact) -> lb.Enclosure:
    """For the bump pair, W₂² is of order ε^(5/2). The paper prints this order without a proof."""
    return distance(median_bump(eps), 2) ** 2


@lb.rate_claim(
    "median.winf",
    source="not in the paper",
    about=PAPER["§5.1"],
    exponent=1,
    grid=DEEP,
    latex=r"$W_\infty(F_1, F_2) = \Theta(\varepsilon)$",
    pair=median_bump,
    cost=0.1,
)
def winf(eps: lb.Exact) -> lb.Enclosure:
    """For the bump pair, W∞ is of order ε, so Lemma 2 gives no more than ε^(-2) pulls."""
    return distance(median_bump(eps), math.inf)


@lb.rate_claim(
    "median.gaussian-kl",
    source="Lemma 4",
    about=PAPER["Lemma 4"],
    exponent=2,
    grid=SHALLOW,
    latex=rf"${KL} = \Theta(\varepsilon^2)$ at $\sigma = \sqrt{{\varepsilon}}/10$",
    pair=gaussian_shift,
    cost=0.1,
)
def gaussian_kl(eps: lb.Exact) -> lb.Enclosure:
    """Below the noise threshold, two Gaussians with medians 3ε apart have a KL divergence of order ε²."""
    return smoothed_kl(gaussian_shift(eps), lb.sqrt(eps) / 10)


@lb.rate_claim(
    "median.plateau",
    source="Lemma 5",
    about=PAPER["Lemma 5"],
    exponent="3/2",
    grid=DEEP,
    latex=rf"${KL} = \Theta(\varepsilon^{{3/2}})$ at $\sigma = \sqrt{{\varepsilon}}/10$",
    pair=median_bump,
    cost=0.1,
)
def plateau(eps: lb.Exact) -> lb.Enclosure:
    """Below the noise threshold, the KL divergence of the bump pair is of order ε^(3/2)."""
    return smoothed_kl(median_bump(eps), lb.sqrt(eps) / 10)


@lb.rate_claim(
    "median.noiseless-kl",
    source="Prop. 11",
    about=PAPER["Proposition 11"],
    exponent="3/2",
    grid=DEEP,
    latex=r"$\mathrm{KL}(F_1 \,\|\, F_2) = \Theta(\varepsilon^{3/2})$",
    pair=median_bump,
    cost=0.1,
)
def noiseless_kl(eps: lb.Exact) -> lb.Enclosure:
    """Without noise, the KL divergence of the bump pair is of order ε^(3/2)."""
    return smoothed_kl(median_bump(eps), 0)
