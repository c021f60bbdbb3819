"""The statements on noiseless samples behind the offline designs: Propositions 7–9 and Lemmas 10, 13 and 14."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import scipy

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, SKEWED, near, power_tail
from constructions.beyond_the_best.claims.runs import runs_as_computed
from constructions.beyond_the_best.paper import PAPER

DELTAS = [lb.exact(text) for text in ("9/10", "1/10", "1e-6")]


@lb.claim("sampling.largest-level", source="Prop. 7", about=PAPER["Proposition 7"], cost=0.1)
def largest_level() -> Iterator[lb.Check]:
    """With n ≥ log(2/δ)/ε samples of a continuous law, F(largest) < 1 − ε has probability at most δ/2."""
    for eps, delta in itertools.product(map(lb.exact, ("1/2", "1e-2", "1e-9")), DELTAS):
        n = math.ceil(lb.log(2 / delta) / eps)
        yield lb.at_most(lb.exp(n * lb.log((1 - eps).enclosure(40))), delta / 2, f"{near(eps)}, δ = {delta}")


@lb.claim("sampling.largest", source="Prop. 8", about=PAPER["Proposition 8"], cost=0.1)
def largest() -> Iterator[lb.Check]:
    """With n ≥ log(2/δ)/(c₁ε^β) samples, the largest is more than ε below the maximum with probability at most δ/2."""
    for beta, eps in itertools.product(map(lb.exact, ("1/2", 1, 3)), map(lb.exact, ("1/4", "1e-4"))):
        law, assumption = power_tail(beta), lb.RegularTail(beta, radius=eps)
        c1 = lb.exact(assumption.check(law).constants["c1"].lower)
        n = math.ceil(lb.log(2 / DELTA) / (c1 * eps**beta))
        yield lb.at_most(lb.exp(n * lb.log(law.cdf(1 - eps, digits=40))), DELTA / 2, f"β = {beta}, {near(eps)}")


def misses(n: int, alpha: lb.Exact, below: float, above: float) -> float:
    """P(F(X_(⌊αn⌋)) is outside [below, above]) for a continuous F, where it has a beta law."""
    rank = math.floor(alpha * n)
    return float(scipy.special.betainc(rank, n - rank + 1, below) + scipy.special.betaincc(rank, n - rank + 1, above))


@lb.claim("sampling.quantile-level", source="Lemma 13", about=PAPER["Lemma 13"], cost=0.1)
def quantile_level() -> Iterator[lb.Check]:
    """With n ≥ 4·log(2/δ)/ε² samples of a continuous law, |F(X_(⌊αn⌋)) − α| > ε has probability at most δ."""
    for alpha, part, delta in itertools.product(map(lb.exact, ("1/100", "1/2", "9/10")), ("0.19", "0.001"), DELTAS):
        eps = min(alpha, 1 - alpha) * part
        n = math.ceil(4 * lb.log(2 / delta) / eps**2)
        label = f"α = {alpha}, {near(eps)}, δ = {delta}"
        yield lb.at_most(misses(n, alpha, float(alpha - eps), float(alpha + eps)), delta, label)


@lb.claim("sampling.quantile", source="Lemma 14", about=PAPER["Lemma 14"], cost=0.1)
def quantile() -> Iterator[lb.Check]:
    """With n ≥ 4·log(2/δ)/(c₁ε)² samples of Exp(1), X_(⌊αn⌋) is more than ε off with probability at most δ."""
    for alpha, eps in itertools.product(map(lb.exact, ("1/10", "1/2", "9/10")), map(lb.exact, ("1/50", "1e-4"))):
        c1 = lb.exact(lb.RegularQuantile(alpha, radius=eps).check(SKEWED).constants["c1"].lower)
        centre = lb.exact(SKEWED.quantile(alpha).mid)
        below, above = (float(SKEWED.cdf(centre + side * eps)) for side in (-1, 1))
        for delta in DELTAS:
            n = math.ceil(4 * lb.log(2 / delta) / (c1 * eps) ** 2)
            yield lb.at_most(misses(n, alpha, below, above), delta, f"α = {alpha}, {near(eps)}, δ = {delta}")


def at_least(k: int, n: int, p: float) -> float:
    """P(Binomial(n, p) ≥ k)."""
    return 1.0 if k <= 0 else 0.0 if k > n else float(scipy.special.betainc(k, n - k + 1, p))


@lb.claim("sampling.truncated-sum", source="Lemma 10", about=PAPER["Lemma 10"], cost=0.1)
def truncated_sum() -> Iterator[lb.Check]:
    """With n ≥ c₀/(δε²) samples, the average of X·1{a ≤ X ≤ b} is more than ε off with probability at most δ.

    The laws have c₀ = 1, and atoms at 0 and x. The worst x is the least at which one sample there is a miss.
    """
    for eps, delta in itertools.product((0.1, 0.001), (0.5, 0.1, 0.001)):
        n = math.ceil(1 / (delta * eps * eps))
        one_is_a_miss = (n * eps + math.sqrt((n * eps) ** 2 + 4 * n)) / 2
        for x in (2, n * eps / 2, 1.001 * one_is_a_miss):
            low, high = n * (1 / x - eps) / x, n * (1 / x + eps) / x
            chance = at_least(n - math.ceil(low) + 1, n, 1 - x**-2) + at_least(math.floor(high) + 1, n, x**-2)
            yield lb.at_most(chance, delta, f"x = {x:.4g}, ε = {eps}, δ = {delta}")


@lb.claim(
    "sampling.trimmed-sum",
    source="Prop. 9",
    about=PAPER["Proposition 9"],
    weight="erratum",
    repair="Write (4c₃c₄ + 1)² for (4c₃c₄ + 1)^-2.",
    expect="refuted",
    falls="constant",
    cost=0.3,
)
def trimmed_sum(seed: int) -> Iterator[lb.Check]:
    """Proposition 9's n, with its factor (4c₃c₄ + 1)^-2, puts the trimmed sum within ε with probability 1 − δ.

    The law is uniform on ±[1, 1.01], and α = δ = 0.1. The factor should be (4c₃c₄ + 1)^2. As n is a multiple of
    ε^-2, a smaller ε does not help.
    """
    alpha = DELTA
    law = lb.Piecewise([("-1.01", -1, [50]), (1, "1.01", [50])])
    found = lb.RegularTrimming(alpha).check(law)
    yield lb.premise(lb.belongs(law, lb.RegularTrimming(alpha), "the law meets Assumption 4"))
    c0, c1, c3, c4 = (float(found.constants[name]) for name in ("c0", "c1", "c3", "c4"))
    functional, delta = lb.TrimmedMean(alpha), float(DELTA)
    truth = float((1 - 2 * alpha) * functional(law))
    rng = np.random.default_rng(seed)
    for eps, trials in ((0.002, 400), (0.0005, 100)):
        common = max(16 * c0 / delta, 4 * math.log(4 / delta) / c1**2) / (float(1 - 2 * alpha) * eps) ** 2
        # The repaired n is above 1e12, too many to draw; m is so large that the means are as good as noiseless.
        repaired = lb.UniformEstimator(functional, math.ceil(common * (4 * c3 * c4 + 1) ** 2), 10**12)
        failure = repaired.failure_probability(law, eps / (1 - 2 * alpha))
        yield lb.premise(lb.at_most(failure, DELTA, f"failure probability with the repaired n at ε = {eps}"))
        n = math.ceil(common * (4 * c3 * c4 + 1) ** -2)
        kept = slice(math.floor(alpha * n) - 1, math.floor((1 - alpha) * n))
        failures = sum(abs(np.sort(law.sample(n, rng))[kept].sum() / n - truth) > eps for _ in range(trials))
        rate = lb.ConfidenceInterval.of_proportion(int(failures), trials)
        yield lb.at_most(rate, DELTA, f"failure rate in {trials} runs of n = {n} at ε = {eps}")
    yield from runs_as_computed(lb.UniformEstimator(functional, 1000, 10**12), law, "1/25", seed)
