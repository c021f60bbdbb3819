"""Lemmas 15 and 17–19, from the analysis of Algorithm 1."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, SKEWED, TabledArms, near
from constructions.beyond_the_best.claims.measuring import decades
from constructions.beyond_the_best.claims.runs import near_one, runs_as_computed
from constructions.beyond_the_best.paper import PAPER

UNIT = lb.Uniform(0, 1)


@lb.claim("elimination.confidence", source="Lemma 15", about=PAPER["Lemma 15"], params={"width": [1, "1/2"]}, cost=0.1)
def confidence(width: lb.Exact) -> Iterator[lb.Check]:
    """With probability 1 − δ/4, every running mean is within width·b_r of its final value.

    The lemma has width 1. Width 1/2 is what Algorithm 1 needs as printed. This is the union bound with exact tails.
    """
    for n, m, delta in ((2, 10**4, "1/2"), (1000, 10**6, "1/10"), (10**20, 10**30, "1e-6")):
        schedule = lb.EliminationEstimator(lb.Median(), n, m, delta, printed=True).schedule
        spreads = [lb.sqrt(lb.exact(m - t) / (t * m)) for t in schedule[:-1]]
        strays = sum(2 * n * lb.Normal(0, s).survival(lb.exact(width) / 2**r) for r, s in enumerate(spreads, 1))
        yield lb.at_most(strays, lb.exact(delta) / 4, f"the union bound at n = {n:.0e}, m = {m:.0e}, δ = {delta}")


@lb.claim(
    "elimination.fresh-pull",
    source="Lemma 17",
    about=PAPER["Lemma 17"],
    params={"delta": ["1/10", "1/2"]},
    cost=0.2,
)
def fresh_pull(delta: lb.Exact, seed: int) -> Iterator[lb.Check]:
    """For large enough n, Algorithm 1 is more than ε/2 from the uniform estimator with probability at most δ/4.

    The proof asks for n large enough: here the design's n, or 16·log(4/δ)/ε² if that is more. For the mean both
    average all n arms, so they differ by exactly N(0, (1 + 1/m)/n). The law is uniform on [0, 1].
    """

    def plan(eps: lb.Exact) -> lb.EliminationEstimator:
        design = lb.EliminationEstimator.for_accuracy(lb.Mean(), eps, delta, law=UNIT)
        return replace(design, n=max(design.n, math.ceil(16 * lb.log(4 / delta) / eps**2)))

    for eps in (lb.exact("1e-1"), lb.exact("1e-6")):
        spread = lb.sqrt((1 + lb.exact(1) / plan(eps).m) / plan(eps).n)
        yield lb.at_most(2 * lb.Normal(0, spread).survival(eps / 2), delta / 4, f"apart by ε/2 at {near(eps)}")
    online, rng = plan(lb.exact("1/2")), np.random.default_rng(seed)
    offline, squares = lb.UniformEstimator(lb.Mean(), online.n, online.m), []
    for _ in range(200):
        arms = TabledArms.gaussian(rng.random(online.n), [online.m, online.m + 1], rng)
        squares.append(online.n * (online(arms).value - offline(arms).value) ** 2)
    ratio = np.mean(squares) / (1 + 1 / online.m)
    yield from near_one(ratio, "the mean square difference in 200 runs, over (1 + 1/m)/n", factor=2)


@lb.claim(
    "elimination.pulls-per-arm",
    source="Lemma 18",
    about=PAPER["Lemma 18"],
    weight="erratum",
    repair="Add the first round's t₁ to the bound.",
    latex=r"On $\xi_1$, $N(i) \leq \min\left(m, 256\log(16n\log(m)/\delta)/\mathrm{dist}(X_i, \partial "
    r"S_n)^2\right)$.",
    expect="refuted",
    cost=0.1,
)
def pulls_per_arm(seed: int) -> Iterator[lb.Check]:
    """On ξ₁, an arm at distance d from the boundary is pulled at most min(m, 256·log(16n·log(m)/δ)/d²) times.

    One run, as printed, for the median of the uniform law on [−10, 10]. The bound holds once t₁ is added to it.
    """
    rng = np.random.default_rng(seed)
    estimator = lb.EliminationEstimator(lb.Median(), n=2000, m=10**6, delta=DELTA, printed=True)
    hidden = lb.Uniform(-10, 10).sample(estimator.n, rng)
    arms = TabledArms.gaussian(hidden, estimator.schedule, rng)
    finals = arms.means_after(estimator.m)
    worst = max(np.abs(arms.means_after(t) - finals).max() * 2**r for r, t in enumerate(estimator.schedule, 1))
    yield lb.premise(lb.at_most(worst, 1, "the largest distance of a running mean from its final value, over b_r"))
    estimator(arms)
    distances = np.abs(hidden - np.sort(finals)[estimator.n // 2 - 1])
    logarithm = math.log(16 * estimator.n * math.log(estimator.m) / DELTA)
    bounds = np.minimum(estimator.m, 256 * logarithm / distances**2)
    repaired = (arms.counts / (bounds + estimator.schedule[0])).max()
    yield lb.premise(lb.at_most(repaired, 1, "the largest ratio of an arm's pulls to t₁ plus the bound"))
    yield lb.at_most((arms.counts / bounds).max(), 1, "the largest ratio of an arm's pulls to the bound")


def threshold_error(estimator: lb.UniformEstimator, law: lb.Law) -> lb.Enclosure:
    """The error that the estimator exceeds with probability δ/8, in units of √(log(1/δ)/m)."""
    unit = math.sqrt(-math.log(DELTA) / estimator.m)

    def excess(log_ratio: float) -> float:
        return float(estimator.failure_probability(law, unit * math.exp(log_ratio)) - DELTA / 8)

    start = -math.log(estimator.n * unit**2) / 2 - 1
    root = scipy.optimize.brentq(excess, start, 5, xtol=1e-6)
    return lb.Enclosure(math.exp(root - 2e-6), math.exp(root + 2e-6), certified=False)


@lb.claim(
    "elimination.threshold",
    source="Lemma 19",
    about=PAPER["Lemma 19"],
    params={"functional": ["median", "mean"]},
    reading="regular",
)
def threshold(functional: str, seed: int) -> Iterator[lb.Check]:
    """With n = ε^-2, the observed order statistic of rank ⌊α₂n⌋ is within O(√(log(1/δ)/m)) of F⁻¹(α₂).

    The value is the error exceeded with probability δ/8, over that rate, with m as in Table 3. For the mean α₂ = 1
    and m = 1, so this order statistic is the largest of n Gaussians. That adds a factor √log(1/ε), which the paper's
    rates hide, where nothing is eliminated.
    """
    is_mean = functional == "mean"
    statistic, law = (lb.Maximum(), UNIT) if is_mean else (lb.Median(), SKEWED)

    def design(eps: lb.Exact) -> lb.UniformEstimator:
        return lb.UniformEstimator(statistic, math.ceil(eps**-2), 1 if is_mean else math.ceil(1 / eps))

    grid = decades(8, 12, 18, 27, 40, 60, 90)[: 7 if is_mean else 5]
    yield lb.has_rate(lambda eps: threshold_error(design(eps), law), 0, order="O", up_to_logs=is_mean, grid=grid)
    yield from runs_as_computed(design(lb.exact("1/20")), law, "2.7" if is_mean else "0.06", seed)
