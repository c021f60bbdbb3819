"""Theorem 2 and §D.3: Algorithm 1, repaired, is PAC at the cost that Table 1 prints."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import (
    DELTA,
    QUARTER,
    SKEWED,
    near,
    pac_costs,
    power_tail,
    pulls_of,
)
from constructions.beyond_the_best.claims.runs import runs_as_computed
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER

DEPTHS = (8, 12, 18, 27, 40, 60, 90)

Plan = Callable[[lb.Exact], "lb.EliminationEstimator"]


def plan_for(functional: lb.Functional, law: lb.Law) -> Plan:
    return lambda eps: lb.EliminationEstimator.for_accuracy(functional, eps, DELTA, law=law)


def in_phase(plan: Plan, depths: tuple[int, ...] = DEPTHS) -> list[lb.Exact]:
    """Values of ε near 10^-depth at which the last round doubles the pulls.

    The rounds are a factor 4 apart, so the cost swings by a bounded factor as m moves between two of them.
    Taking every ε at the same point of that swing keeps it out of the slopes.
    """
    grid = []
    for depth in depths:
        eps = lb.exact(f"1e-{depth}")
        power = math.log(plan(eps / 2).m / plan(eps).m) / math.log(2)
        for _ in range(4 if power else 0):
            *_, before, last = plan(eps).schedule
            eps = lb.exact(f"{float(eps) * (last / before / 2) ** (1 / power):.7g}")
        grid.append(eps)
    return grid


def online_checks(functional: lb.Functional, law: lb.Law, exponent: lb.Number) -> Iterator[lb.Check]:
    plan = plan_for(functional, law)
    grid = in_phase(plan)
    cost, pac = pac_costs(plan, law, grid, "Algorithm 1")
    yield lb.has_rate(cost, exponent, "expected pulls of Algorithm 1", up_to_logs=True, grid=grid)
    yield from pac


@lb.claim(
    "mean.online-upper",
    source="Thms. 2 and 5",
    about=PAPER["Theorem 2", "§D.3"],
    latex=r"For the mean of Exp(1), Algorithm 1 is $(\varepsilon, 0.1)$-PAC with $\mathbb{E}M = "
    r"\tilde\Theta(\varepsilon^{-2})$.",
    fills=TABLE_1.upper("mean", "online"),
)
def mean(seed: int) -> Iterator[lb.Check]:
    """For the mean of Exp(1), Algorithm 1 is (ε, 0.1)-PAC and its expected cost is of order ε^-2, up to logs."""
    yield from online_checks(lb.Mean(), SKEWED, -2)
    yield from runs_as_computed(lb.EliminationEstimator(lb.Mean(), 200, 1), SKEWED, "0.1", seed)


@lb.claim(
    "median.online-upper",
    source="Thms. 2 and 5",
    about=PAPER["Theorem 2", "§D.3"],
    latex=r"For the median of Exp(1), Algorithm 1 is $(\varepsilon, 0.1)$-PAC with $\mathbb{E}M = "
    r"\tilde\Theta(\varepsilon^{-5/2})$.",
    reading="regular",
    fills=TABLE_1.upper("median", "online"),
)
def median(seed: int) -> Iterator[lb.Check]:
    """For the median of Exp(1), Algorithm 1 is (ε, 0.1)-PAC and its expected cost is of order ε^(-5/2), up to logs."""
    yield from online_checks(lb.Median(), SKEWED, "-5/2")
    yield from runs_as_computed(lb.EliminationEstimator(lb.Median(), 300, 10**5), SKEWED, "0.06", seed)


@lb.claim(
    "max.online-upper",
    source="Thms. 2 and 5",
    about=PAPER["Theorem 2", "§D.3"],
    latex=r"For a tail $t^\beta$, Algorithm 1 is $(\varepsilon, 0.1)$-PAC with $\mathbb{E}M = "
    r"\tilde\Theta(\varepsilon^{-\max(\beta, 2)})$.",
    params={"beta": [1, 2, 3]},
    reading="regular",
    fills=TABLE_1.upper("max", "online"),
)
def maximum(seed: int, beta: int) -> Iterator[lb.Check]:
    """For a tail t^β, Algorithm 1 is (ε, 0.1)-PAC and its expected cost is of order ε^(-max(β, 2)), up to logs."""
    yield from online_checks(lb.Maximum(), power_tail(beta), -max(beta, 2))
    yield from runs_as_computed(lb.EliminationEstimator(lb.Maximum(), 6**beta, 10**5), power_tail(beta), "1/6", seed)


@lb.claim(
    "trimmed.online-upper",
    source="Thms. 2 and 5",
    about=PAPER["Theorem 2", "§D.3"],
    latex=r"For the trimmed mean of Exp(1), Algorithm 1 is $(\varepsilon, 0.1)$-PAC with $\mathbb{E}M = "
    r"\tilde\Theta(\varepsilon^{-5/2})$.",
    reading="regular",
    fills=TABLE_1.upper("trimmed", "online"),
    cost=0.7,
)
def trimmed(seed: int) -> Iterator[lb.Check]:
    """For the 1/4-trimmed mean of Exp(1), Algorithm 1 is (ε, 0.1)-PAC at a cost of order ε^(-5/2), up to logs."""
    yield from online_checks(lb.TrimmedMean(QUARTER), SKEWED, "-5/2")
    yield from runs_as_computed(lb.EliminationEstimator(lb.TrimmedMean(QUARTER), 300, 10**5), SKEWED, "0.1", seed)


def flat_plan(eps: lb.Exact, half_width: lb.Exact) -> lb.EliminationEstimator:
    """For the median of the uniform law on [−half_width, half_width]."""
    assumption = lb.RegularQuantile(c1=1 / (2 * half_width), c2=0)
    return lb.EliminationEstimator.for_accuracy(lb.Median(), eps, DELTA, assumption=assumption)


def cost_over_bound(eps: lb.Exact, half_width: lb.Exact) -> lb.Enclosure:
    """The expected pulls of that plan, over n·E min(m, log(n/δ)/X²)."""
    plan = flat_plan(eps, half_width)
    logarithm = lb.log(plan.n / DELTA).enclosure(20)
    capped = lb.sqrt(logarithm / plan.m)  # the minimum is m for |X| below this, which is less than half_width
    bound = plan.n * (plan.m * capped + logarithm * (1 / capped - 1 / half_width)) / half_width
    return pulls_of(plan, lb.Uniform(-half_width, half_width)) / bound


def flat_runs(half_width: int, seed: int) -> Iterator[lb.Check]:
    small, law = lb.EliminationEstimator(lb.Median(), 2000, 10**6), lb.Uniform(-half_width, half_width)
    return runs_as_computed(small, law, lb.exact(half_width) / 20, seed, trials=20)


@lb.claim(
    "elimination.cost-bound",
    source="Thms. 2 and 5",
    about=PAPER["Theorem 2"],
    latex=r"For one law, $\mathbb{E}M = O\left(n\,\mathbb{E}\min\left(m, \log(n/\delta)/\mathrm{dist}(X, "
    r"\partial S)^2\right)\right)$.",
    reading="regular",
    cost=0.3,
)
def cost_bound(seed: int) -> Iterator[lb.Check]:
    """For one law, the expected cost of Algorithm 1 is O(n·E min(m, log(n/δ)/dist(X, ∂S)²)) as ε falls.

    The law is uniform on [−1, 1], the functional is the median, and the constant is the 1024 of the proof.
    """
    one = lb.exact(1)
    ratios = {eps: cost_over_bound(eps, one) for eps in in_phase(lambda eps: flat_plan(eps, one))}
    yield lb.has_rate(ratios.__getitem__, 0, "cost over the bound", order="O", up_to_logs=True, grid=ratios)
    for eps, ratio in ratios.items():
        yield lb.at_most(ratio, 1024, f"cost over the bound at {near(eps)}")
    yield from flat_runs(1, seed)


@lb.claim("elimination.cost-bound-uniformly", source="Thms. 2 and 5", about=PAPER["Theorem 2"], cost=0.1)
def cost_bound_uniformly(seed: int) -> Iterator[lb.Check]:
    """One constant in Theorem 2's bound on the cost, the proof's 1024, serves all laws with a density of 1/200 or more.

    They are the uniform laws on [−R, R], for R up to 100. The bound leaves out the first round, which every arm pays
    for, so no constant serves as c₁ → 0; the paper does not say that one does.
    """
    for half_width, eps in itertools.product(map(lb.exact, (1, 10, 100)), map(lb.exact, ("1e-1", "1e-4"))):
        yield lb.at_most(cost_over_bound(eps, half_width), 1024, f"cost over the bound, R = {half_width}, {near(eps)}")
    yield from flat_runs(10, seed)
