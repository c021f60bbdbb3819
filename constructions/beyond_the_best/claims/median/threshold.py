"""Lemmas 4 and 5 and Proposition 11: noise wider than the bump hides it."""

from collections.abc import Iterator

import lbtools as lb
from constructions import median_bump
from constructions.beyond_the_best.claims.measuring import KL, LOG_RATIO, log_ratio, past_threshold, smoothed_kl
from constructions.beyond_the_best.paper import PAPER

NOISE = r" at $\sigma = \varepsilon^{1/2 - \theta}$"


@lb.claim(
    "median.threshold",
    source="Lemmas 4 and 5",
    about=PAPER["Lemma 4", "Lemma 5"],
    params=[{"theta": "1/5", "kappa": 1, "k": 10}, {"theta": "1/5", "kappa": 3, "k": 30}],
    latex=rf"${KL} = O(\varepsilon^\kappa)${NOISE}, if $k \geq 2\kappa/\theta$",
    pair=median_bump,
    cost=lambda k: k / 40,
)
def threshold(theta: lb.Exact, kappa: int, k: int) -> Iterator[lb.Check]:
    """At σ = ε^(1/2−θ), the KL divergence of the bump pair is O(ε^κ), once k ≥ 2κ/θ.

    For κ = 1 the pair meets that bound with no noise at all. So it is also checked that the noise itself gains the
    factor ε^κ, as in the proof, for which the moments must vanish.
    """
    grid, noise = past_threshold(k, theta), 0.5 - theta
    yield lb.has_rate(lambda eps: smoothed_kl(median_bump(eps, k), eps**noise), kappa, order="O", grid=grid)
    pair = median_bump(eps := grid[1], k)
    gain = lb.kl(pair.first, pair.second, eps**noise, digits=2) / lb.kl(pair.first, pair.second, digits=2)
    yield lb.at_most(gain, eps**kappa, f"the KL over that without noise, against ε^κ at ε = {eps.brief()}")


@lb.rate_claim(
    "median.threshold-sharp",
    source="sharpens Lemma 5",
    about=PAPER["Lemma 5"],
    params=[{"theta": "1/8", "k": k} for k in (1, 2)],
    exponent=lambda theta, k: 1.5 + theta * (4 * k + 3),
    grid=past_threshold,
    latex=rf"${KL} = \Theta(\varepsilon^{{3/2 + \theta(4k + 3)}})${NOISE}",
    pair=median_bump,
    cost=0.1,
)
def threshold_sharp(eps: lb.Exact, theta: lb.Exact, k: int) -> lb.Enclosure:
    """At σ = ε^(1/2−θ), the KL divergence of the bump pair has exactly the exponent 3/2 + θ(4k + 3)."""
    return smoothed_kl(median_bump(eps, k), eps ** (0.5 - theta))


@lb.rate_claim(
    "median.log-ratio",
    source="Prop. 11",
    about=PAPER["Proposition 11"],
    params=[{"theta": "1/8", "k": k} for k in (1, 2, 10)],
    exponent=lambda theta, k: 0.5 + theta * (2 * k + 2),
    grid=past_threshold,
    latex=rf"${LOG_RATIO} = \Theta(\varepsilon^{{1/2 + \theta(2k + 2)}})${NOISE}",
    pair=median_bump,
    cost=0.3,
)
def largest_log_ratio(eps: lb.Exact, theta: lb.Exact, k: int) -> lb.Enclosure:
    """At σ = ε^(1/2−θ), the largest log-ratio has exponent 1/2 + θ(2k + 2), so it is O(ε³) for large k.

    The proposition's θ is twice this one.
    """
    return log_ratio(median_bump(eps, k), eps ** (0.5 - theta))
