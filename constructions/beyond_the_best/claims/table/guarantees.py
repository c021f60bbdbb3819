"""Theorems 3 and 4, against which the multilevel estimators are the witnesses.

Each claim takes one plan, made from the constants of a class and never from a law. Its premises are that the plan is
PAC on laws of that class: by computation at the ε of the grid, and by simulation at a coarse ε.
"""

from collections.abc import Callable, Iterator

import lbtools as lb
from constructions import median_bump, trimmed_bump
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, SKEWED, is_pac, near, pac_costs
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER

# The levels are a factor 2 apart, so on powers of 2 their number grows evenly.
GRID = [lb.exact(f"2^-{depth}") for depth in (20, 32, 50, 80, 128, 200, 320)]
TRIALS = 120
SKEWED_LEFT = lb.Beta(3, 1).scaled(4)

Plan = Callable[[lb.Exact], lb.Estimator]


def named(pair: lb.Pair) -> dict[str, lb.Law]:
    return {f"the {name} law of {pair.name}": law for name, law in (("first", pair.first), ("second", pair.second))}


def computed(
    plan: Plan, assumption: lb.Assumption, pair_at: Callable[[lb.Exact], lb.Pair], grid: list[lb.Exact]
) -> Iterator[lb.Check]:
    cost, pac = pac_costs(plan, SKEWED, grid, "the plan on Exp(1)")
    yield lb.has_rate(cost, "-5/2", "expected pulls on Exp(1)", order="Omega", up_to_logs=True, grid=grid)
    yield from map(lb.premise, pac)
    for eps in grid[0], grid[2]:
        for name, law in named(pair_at(eps)).items():
            yield lb.premise(lb.belongs(law, assumption, f"{name} is in the class at {near(eps)}"))
            yield lb.premise(is_pac(plan(eps), law, eps, f"the plan on {name}"))
            ratio = plan(eps).expected_pulls(law) / cost(eps)
            yield lb.premise(lb.at_most(ratio, 2, f"pulls on {name} over pulls on Exp(1) at {near(eps)}"))


def simulated(
    plan: Plan, assumption: lb.Assumption, eps: lb.Exact, laws: dict[str, lb.Law], seed: int
) -> Iterator[lb.Check]:
    for index, (name, law) in enumerate(laws.items()):
        run = lb.simulate(plan(eps), law, eps, TRIALS, seed + index)
        rate = lb.ConfidenceInterval.of_proportion(run.failures, run.trials)
        yield lb.premise(lb.belongs(law, assumption, f"{name} is in the class"))
        yield lb.premise(lb.at_most(rate, DELTA, f"failure rate in {TRIALS} runs on {name} at {near(eps)}"))


@lb.claim(
    "median.online-lower",
    source="Thm. 3",
    about=PAPER["Theorem 3"],
    latex=r"Every online $(\varepsilon, 0.1)$-PAC estimator of the median needs "
    r"$\Omega(\varepsilon^{-5/2+\theta})$ pulls, for each $\theta > 0$.",
    reading="regular",
    expect="refuted",
    fills=TABLE_1.upper("median", "online"),
    cost=8,
)
def median(seed: int) -> Iterator[lb.Check]:
    """No online estimator of the median is (ε, 0.1)-PAC with O(ε^(-5/2+θ)) pulls, for any θ > 0.

    The witness is the multilevel quantile estimator, planned for densities of at least 1/3 and slopes of at most 1
    within 1/3 of the median. On the paper's pair its accuracy is under half the gap, so it tells the two laws apart.
    """
    assumption = lb.RegularQuantile(c1="1/3", c2=1, radius="1/3")

    def plan(eps: lb.Exact) -> lb.Estimator:
        return lb.MultilevelQuantile.for_accuracy(lb.Median(), eps, DELTA, assumption=assumption)

    yield from computed(plan, assumption, lambda eps: median_bump(2 * eps), GRID)
    yield from simulated(plan, assumption, lb.exact("1/24"), {"Exp(1)": SKEWED, "4·Beta(3, 1)": SKEWED_LEFT}, seed)
    pair, eps = median_bump("1/36", k=1, lipschitz="true"), lb.exact("1/40")
    yield lb.premise(lb.at_least(pair.gap(), 2 * eps, "the gap of the simulated pair against 2ε", strict=True))
    yield from simulated(plan, assumption, eps, named(pair), seed + 2)


@lb.claim(
    "trimmed.online-lower",
    source="Thm. 4",
    about=PAPER["Theorem 4"],
    latex=r"Every online $(\varepsilon, 0.1)$-PAC estimator of the trimmed mean needs "
    r"$\Omega(\varepsilon^{-5/2+\theta})$ pulls, for each $\theta > 0$.",
    reading="regular",
    expect="refuted",
    fills=TABLE_1.upper("trimmed", "online"),
    cost=8,
)
def trimmed(seed: int) -> Iterator[lb.Check]:
    """No online estimator of the 1/4-trimmed mean is (ε, 0.1)-PAC with O(ε^(-5/2+θ)) pulls, for any θ > 0.

    The witness is the multilevel estimator, planned for densities from 1/5 to 6/5 and slopes of at most 1 within 1/5
    of each quartile, and quartiles of size at most 2.
    """
    assumption = lb.RegularTrimming(QUARTER, c1="1/5", c2=1, c3="6/5", c4=2, radius="1/5")

    def plan(eps: lb.Exact) -> lb.Estimator:
        return lb.MultilevelTrimmedMean.for_accuracy(lb.TrimmedMean(QUARTER), eps, DELTA, assumption=assumption)

    yield from computed(plan, assumption, trimmed_bump, GRID[:5])  # with no logarithm, the slopes settle sooner
    laws = {"Exp(1)": SKEWED, "4·Beta(3, 1) − 4": SKEWED_LEFT.shifted(-4)}
    laws |= named(trimmed_bump("1/2400", k=1, lipschitz="true"))
    yield from simulated(plan, assumption, lb.exact("1/12"), laws, seed)
