"""The upper bounds on the literal reading of Assumptions 2–4: regular only within O(√ε) or O(ε) of the quantile.

The laws here depend on ε. They are regular as far out as that reading asks, with the rest of their mass just beyond.
"""

from collections.abc import Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, is_pac, near
from constructions.beyond_the_best.paper import PAPER

# On powers of 4, both √ε and ε keep their place between the windows 2^-r of two rounds.
GRID = [lb.exact(f"4^-{depth}") for depth in (8, 11, 15, 21, 30, 44, 64)]


def crowded(centre: lb.Exact, radius: lb.Exact, weight: lb.Exact, below: lb.Exact) -> list[tuple[lb.Exact, lb.Law]]:
    """Mass `weight`, centred at `centre`: unit density within `radius`, and the rest at `below` and just above."""
    rest = weight / 2 - radius
    inner = lb.Uniform(centre - radius, centre + radius)
    return [(rest, lb.Dirac(below)), (2 * radius, inner), (rest, lb.Dirac(centre + 2 * radius))]


def lopsided(radius: lb.Exact) -> tuple[lb.Law, lb.Assumption]:
    law = lb.Mixture(crowded(lb.exact(0), radius, lb.exact(1), below=lb.exact(-10)))
    return law, lb.RegularQuantile(c1=1, c2=0, radius=radius)


@lb.claim(
    "literal.median-pac",
    source="Prop. 2, Thm. 2",
    about=PAPER["Proposition 2", "Theorem 2"],
    params={"estimator": ["uniform", "elimination"]},
    reading="literal",
    cost=0.2,
)
def median_pac(estimator: str) -> Iterator[lb.Check]:
    """The printed designs are (ε, 0.1)-PAC for the median when Assumption 2 holds only on the proof's radius.

    That radius is √(4·log(2√m)/m), which is √ε up to the logarithm that the paper's ≲ hides. The law has unit density
    within it, half of the rest at twice the radius, and half at −10.
    """
    kind = lb.UniformEstimator if estimator == "uniform" else lb.EliminationEstimator
    for eps in (lb.exact("1e-12"), lb.exact("1e-30")):
        plan = kind.for_accuracy(lb.Median(), eps, DELTA, assumption=lb.RegularQuantile(c1=1, c2=0))
        law, assumption = lopsided(lb.sqrt(4 * lb.log(2 * lb.sqrt(plan.m)) / plan.m).rounded(20))
        yield lb.premise(lb.belongs(law, assumption, f"the law is regular on the proof's radius at {near(eps)}"))
        yield is_pac(plan, law, eps, "the printed design")


def crowded_case(eps: lb.Exact, functional: str) -> tuple[lb.Functional, lb.Law, lb.Assumption]:
    if functional == "median":
        return lb.Median(), *lopsided(lb.sqrt(eps))
    if functional == "max":
        law = lb.Mixture([(1 - eps, lb.Dirac(-2 * eps)), (eps, lb.Uniform(-eps, 0))])
        return lb.Maximum(), law, lb.RegularTail(1, c1=1, c2=2, radius=eps)
    radius, half = lb.sqrt(eps), lb.exact("1/2")
    parts = [part for q in (1, 2) for part in crowded(lb.exact(q), radius, half, below=q - 2 * radius)]
    return lb.TrimmedMean(QUARTER), lb.Mixture(parts), lb.RegularTrimming(QUARTER, 3, 1, 0, 1, 2, 1, radius=radius)


@lb.claim(
    "literal.online-cost",
    source="Thm. 2, Table 1",
    about=PAPER["Theorem 2"],
    params={"functional": ["median", "max", "trimmed"]},
    reading="literal",
    expect="refuted",
    cost=2,
)
def online_cost(functional: str) -> Iterator[lb.Check]:
    """Algorithm 1 has the cost that Table 1 prints when the assumptions hold only within √ε, or ε for the maximum.

    A fixed share of the mass lies just beyond that radius, and those arms are never dropped. The maximum has β = 1.
    """
    grid = GRID[:5] if functional == "median" else GRID  # the other two costs have a logarithm, and settle later
    cases = {eps: crowded_case(eps, functional) for eps in grid}

    def cost(eps: lb.Exact) -> lb.Enclosure:
        target, law, assumption = cases[eps]
        return lb.EliminationEstimator.for_accuracy(target, eps, DELTA, assumption=assumption).expected_pulls(law)

    printed = -2 if functional == "max" else "-5/2"
    yield lb.has_rate(cost, printed, "expected pulls", order="O", up_to_logs=True, grid=grid)
    for eps, (_, law, assumption) in cases.items():
        yield lb.premise(lb.belongs(law, assumption, f"the law is regular on that radius at {near(eps)}"))
