"""Proposition 5 and Lemma 9: noise of size σ moves what is estimated by O(σ²). Here the grid's ε is σ."""

from collections.abc import Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import QUARTER, SKEWED
from constructions.beyond_the_best.claims.measuring import decades
from constructions.beyond_the_best.paper import PAPER

SIGMAS = decades(2, 4, 6, 9, 13, 18)
DIGITS = 50  # σ² of them cancel


@lb.claim(
    "median.cdf-bias",
    source="Prop. 5",
    about=PAPER["Proposition 5"],
    reading="regular",
    latex=r"$|F_m(x) - F(x)| \leq (c_2 + 1)/2m$, where $F_m = F * N(0, 1/m)$",
    cost=0.1,
)
def cdf_bias() -> Iterator[lb.Check]:
    """Noise of size σ moves the CDF of Exp(1) at its median by O(σ²), and by at most (c₂ + 1)σ²/2."""
    median = lb.exact(SKEWED.quantile("1/2").mid)
    c2 = lb.RegularQuantile(radius="1/2").check(SKEWED).constants["c2"]

    def moved(sigma: lb.Exact) -> lb.Enclosure:
        return abs(SKEWED.smoothed(sigma).cdf(median, DIGITS) - SKEWED.cdf(median, DIGITS))

    yield lb.has_rate(moved, 2, "the change against σ", order="O", grid=SIGMAS)
    for sigma in SIGMAS:
        yield lb.at_most(moved(sigma) / sigma**2, (c2 + 1) / 2, f"the change over σ² at σ = {sigma.brief()}")


@lb.claim(
    "trimmed.bias",
    source="Lemma 9",
    about=PAPER["Lemma 9"],
    reading="regular",
    latex=r"$|g(F * N(0, \sigma^2)) - g(F)| = O(\sigma^2)$",
    cost=0.3,
)
def trimmed_bias() -> Iterator[lb.Check]:
    """Noise of size σ moves the 1/4-trimmed mean of Exp(1) by O(σ²).

    So it does the integral that the lemma bounds, which keeps the quartiles of the law without noise.
    """
    trimmed = lb.TrimmedMean(QUARTER)
    a, b = (lb.exact(SKEWED.quantile(level).mid) for level in (QUARTER, 1 - QUARTER))

    def integral_moves(sigma: lb.Exact) -> lb.Enclosure:
        return abs(SKEWED.smoothed(sigma).expect([0, 1], a, b, DIGITS) - SKEWED.expect([0, 1], a, b, DIGITS))

    def mean_moves(sigma: lb.Exact) -> lb.Enclosure:
        return abs(trimmed(SKEWED.smoothed(sigma), DIGITS) - trimmed(SKEWED, DIGITS))

    yield lb.has_rate(mean_moves, 2, "the trimmed mean's change against σ", order="O", grid=SIGMAS)
    yield lb.has_rate(integral_moves, 2, "the integral's change against σ", order="O", grid=SIGMAS)
