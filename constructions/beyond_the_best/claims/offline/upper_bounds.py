"""Theorem 1 and Propositions 1–4: the printed designs are PAC, and no uniform design has a better exponent."""

from collections.abc import Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, SKEWED, is_pac, pac_costs, power_tail
from constructions.beyond_the_best.claims.runs import runs_as_computed
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER

GRID = [lb.exact(f"1e-{depth}") for depth in (5, 8, 12, 18, 27)]


def offline_checks(functional: lb.Functional, law: lb.Law, exponent: lb.Number) -> Iterator[lb.Check]:
    cost, pac = pac_costs(
        lambda eps: lb.UniformEstimator.cheapest(functional, eps, DELTA, law=law), law, GRID, "the cheapest design"
    )
    # The search stops with m known to 0.5%, which at a minimum leaves the cost up to about 1e-4 too high.
    slack = lb.Enclosure("0.9998", 1, certified=False)
    yield lb.has_rate(lambda eps: cost(eps) * slack, exponent, "n·m of the cheapest PAC design", grid=GRID)
    yield from pac
    for eps in (lb.exact("1/10"), lb.exact("1/100"), *GRID):
        yield is_pac(lb.UniformEstimator.for_accuracy(functional, eps, DELTA, law=law), law, eps, "the printed design")


@lb.claim(
    "mean.offline-upper",
    source="Thm. 1, Prop. 1",
    about=PAPER["Theorem 1", "Proposition 1"],
    latex=r"For the mean of Exp(1), the design of Proposition 1 is $(\varepsilon, 0.1)$-PAC, and the cheapest "
    r"has $nm = \Theta(\varepsilon^{-2})$.",
    fills=TABLE_1.upper("mean", "offline"),
)
def mean(seed: int) -> Iterator[lb.Check]:
    """For the mean of Exp(1), Proposition 1's design is (ε, 0.1)-PAC, and the cheapest PAC design costs Θ(ε^-2).

    The failure probability is that of the normal approximation.
    """
    yield from offline_checks(lb.Mean(), SKEWED, -2)
    yield from runs_as_computed(lb.UniformEstimator(lb.Mean(), 200, 1), SKEWED, "0.1", seed)


@lb.claim(
    "median.offline-upper",
    source="Thm. 1, Props. 2 and 6",
    about=PAPER["Theorem 1", "Proposition 2"],
    latex=r"For the median of Exp(1), the design of Proposition 2 is $(\varepsilon, 0.1)$-PAC, and the cheapest "
    r"has $nm = \Theta(\varepsilon^{-3})$.",
    reading="regular",
    fills=TABLE_1.upper("median", "offline"),
)
def median(seed: int) -> Iterator[lb.Check]:
    """For the median of Exp(1), Proposition 2's design is (ε, 0.1)-PAC, and the cheapest PAC design costs Θ(ε^-3)."""
    yield from offline_checks(lb.Median(), SKEWED, -3)
    yield from runs_as_computed(lb.UniformEstimator(lb.Median(), 1600, 8), SKEWED, "0.07", seed)


@lb.claim(
    "max.offline-upper",
    source="Thm. 1, Prop. 3",
    about=PAPER["Theorem 1", "Proposition 3"],
    latex=r"For a tail $t^\beta$, the design of Proposition 3 is $(\varepsilon, 0.1)$-PAC, and the cheapest has "
    r"$nm = \Theta(\varepsilon^{-(2+\beta)})$.",
    params={"beta": [1, 2, 3]},
    reading="regular",
    fills=TABLE_1.upper("max", "offline"),
)
def maximum(seed: int, beta: int) -> Iterator[lb.Check]:
    """For a tail t^β, Proposition 3's design is (ε, 0.1)-PAC, and the cheapest PAC design costs Θ(ε^(-2-β))."""
    yield from offline_checks(lb.Maximum(), power_tail(beta), -(2 + beta))
    yield from runs_as_computed(lb.UniformEstimator(lb.Maximum(), 4**beta, 400), power_tail(beta), "1/4", seed)


@lb.claim(
    "trimmed.offline-upper",
    source="Thm. 1, Prop. 4",
    about=PAPER["Theorem 1", "Proposition 4"],
    latex=r"For the trimmed mean of Exp(1), the design of Proposition 4 is $(\varepsilon, 0.1)$-PAC, and the "
    r"cheapest has $nm = \Theta(\varepsilon^{-3})$.",
    fills=TABLE_1.upper("trimmed", "offline"),
    cost=1,
)
def trimmed(seed: int) -> Iterator[lb.Check]:
    """For the 1/4-trimmed mean of Exp(1), Proposition 4's design is (ε, 0.1)-PAC, and the cheapest costs Θ(ε^-3).

    The design has the constants of the proof. The failure probability is that of the normal approximation.
    """
    yield from offline_checks(lb.TrimmedMean(QUARTER), SKEWED, -3)
    yield from runs_as_computed(lb.UniformEstimator(lb.TrimmedMean(QUARTER), 1600, 8), SKEWED, "0.06", seed)
