"""Lemmas 6 and 7 and Proposition 13: the pairs printed for the trimmed mean."""

from collections.abc import Iterator
from functools import cache, partial

import lbtools as lb
from constructions import gaussian_shift, trimmed_bump
from constructions.beyond_the_best.claims.measuring import (
    DEEP,
    KL,
    LOG_RATIO,
    SHALLOW,
    both_belong,
    decades,
    log_ratio,
    past_threshold,
    smoothed_kl,
    trimmed_class,
)
from constructions.beyond_the_best.paper import PAPER

trimmed_gaussians = partial(gaussian_shift, alpha="1/4")


@lb.rate_claim(
    "trimmed.gap",
    source="Lemmas 6 and 7",
    about=PAPER["Lemma 6", "Lemma 7", "Proposition 12", "Proposition 13"],
    exponent=1,
    grid=DEEP,
    expect="refuted",
    falls="construction",
    latex=r"$|g(F_1) - g(F_2)| = \Theta(\varepsilon)$",
    pair=trimmed_bump,
    cost=0.1,
)
def gap(eps: lb.Exact) -> lb.Enclosure:
    """The odd bump at the lower quantile moves the trimmed mean by order ε.

    It moves the quantile by order ε. But an odd bump with no first moment has none on either side of its centre,
    so only a term of second order reaches the trimmed mean.
    """
    return trimmed_bump(eps).gap()


@lb.claim(
    "trimmed.class",
    source="proofs of Lemmas 6 and 7",
    about=PAPER["Lemma 6", "Lemma 7"],
    latex=r"$1/4 \leq F'(x) \leq 2$ and $|F''(x)| \leq 1$ within $1/5$ of each quartile, for $F = F_1, F_2$",
    pair=trimmed_bump,
    cost=0.2,
)
def in_class() -> Iterator[lb.Check]:
    """The laws of the bump pair and the Gaussian pair meet Assumption 4, with one set of constants for all ε."""
    for eps in decades(12, 60):
        for pair in (trimmed_bump(eps), trimmed_gaussians(eps)):
            yield from both_belong(pair, trimmed_class())


@lb.claim(
    "trimmed.gaussian-kl",
    source="Lemma 6",
    about=PAPER["Lemma 6"],
    latex=rf"${KL} = \Theta(\varepsilon^2)$ at $\sigma = \sqrt{{\varepsilon}}/10$",
    pair=trimmed_gaussians,
    cost=0.1,
)
def gaussian_kl() -> Iterator[lb.Check]:
    """Below the noise threshold, two Gaussians with trimmed means 3ε apart have a KL divergence of order ε²."""
    yield lb.has_rate(lambda eps: smoothed_kl(trimmed_gaussians(eps), lb.sqrt(eps) / 10), 2, "the KL", grid=SHALLOW)
    for eps in SHALLOW[0], SHALLOW[-1]:
        yield lb.equal(trimmed_gaussians(eps).gap(), 3 * eps, f"the gap against 3ε at ε = {eps.brief()}")


@lb.claim(
    "trimmed.plateau",
    source="Lemma 7, Prop. 13",
    about=PAPER["Lemma 7", "Proposition 13"],
    latex=rf"${KL} = \Theta(\varepsilon^{{3/2}})$ at $\sigma = \sqrt{{\varepsilon}}/10$ and at $\sigma = 0$",
    pair=trimmed_bump,
    cost=0.1,
)
def plateau() -> Iterator[lb.Check]:
    """Below the noise threshold, the KL divergence of the bump pair is of order ε^(3/2).

    Here ε is the pair's parameter and not its gap, so this does not give the printed bounds: see trimmed.gap.
    """
    yield lb.has_rate(lambda eps: smoothed_kl(trimmed_bump(eps), lb.sqrt(eps) / 10), "3/2", "at √ε/10", grid=DEEP)
    yield lb.has_rate(lambda eps: smoothed_kl(trimmed_bump(eps), 0), "3/2", "without noise", grid=DEEP)


@lb.claim(
    "trimmed.threshold",
    source="Lemma 7, Prop. 13",
    about=PAPER["Lemma 6", "Lemma 7", "Proposition 13"],
    latex=rf"${KL} = O(\varepsilon^2)$ and ${LOG_RATIO} = O(\varepsilon^3)$ at $\sigma = \varepsilon^{{3/10}}$",
    pair=partial(trimmed_bump, k=20),
    cost=1.3,
)
def threshold() -> Iterator[lb.Check]:
    """At σ = ε^(1/2−θ), the KL divergence of the bump pair is O(ε^κ), and its largest log-ratio is O(ε³).

    It is tried with θ = 1/5, κ = 2 and k = 2κ/θ = 20. Here ε is the pair's parameter and not its gap.
    """
    theta, k = lb.exact("1/5"), 20
    noise, grid, pair = 0.5 - theta, past_threshold(k, theta), cache(partial(trimmed_bump, k=k))
    yield lb.has_rate(lambda eps: smoothed_kl(pair(eps), eps**noise), 2, "the KL", order="O", grid=grid)
    yield lb.has_rate(lambda eps: log_ratio(pair(eps), eps**noise), 3, "the ratio", order="O", grid=grid)
