"""On the literal reading the printed designs are still PAC, but Algorithm 1 saves nothing."""

from collections.abc import Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, is_pac, near, pulls_of
from constructions.beyond_the_best.claims.literal.laws import (
    crowded_quartiles,
    crowded_tail,
    lopsided,
)
from constructions.beyond_the_best.claims.measuring import decades
from constructions.beyond_the_best.claims.runs import runs_as_computed
from constructions.beyond_the_best.paper import PAPER

# On powers of 4, both √ε and ε keep their place between the windows 2^-r of two rounds.
GRID = [lb.exact(f"4^-{depth}") for depth in (8, 11, 15, 21, 30, 44, 64)]


@lb.claim(
    "literal.median-pac",
    source="Prop. 2, Thm. 2",
    about=PAPER["Proposition 2", "Theorem 2"],
    params={"estimator": ["uniform", "elimination"]},
    reading="literal",
    cost=0.2,
)
def median_pac(estimator: str, seed: int) -> Iterator[lb.Check]:
    """The printed designs are (ε, 0.1)-PAC for the median when Assumption 2 holds only on the proof's radius.

    That radius is √(4·log(2√m)/m), which is √ε up to the logarithm that the paper's ≲ hides. The law has unit density
    within it, half of the rest at twice the radius, and half at −10. Algorithm 1 also keeps to the bound of Theorem 2.
    """
    kind, m = (lb.UniformEstimator, 100) if estimator == "uniform" else (lb.EliminationEstimator, 10**4)
    for eps in decades(12, 30):
        plan = kind.for_accuracy(lb.Median(), eps, DELTA, assumption=lb.RegularQuantile(c1=1, c2=0))
        radius = lb.sqrt(4 * lb.log(2 * lb.sqrt(plan.m)) / plan.m).rounded(20)
        law, assumption = lopsided(radius)
        yield lb.premise(lb.belongs(law, assumption, f"the law is regular on the proof's radius at {near(eps)}"))
        yield is_pac(plan, law, eps, "the printed design")
        if estimator == "elimination":
            # Half of the mass is within twice the radius, so the bound is at least this. 1024 is the proof's constant.
            least = plan.n * min(lb.exact(plan.m), lb.log(plan.n / DELTA) / (2 * radius) ** 2) / 2
            yield lb.at_most(pulls_of(plan, law) / least, 1024, f"cost over the bound of Theorem 2 at {near(eps)}")
    yield from runs_as_computed(kind(lb.Median(), 400, m), lopsided(lb.exact("1/8"))[0], "1/32", seed)


def crowded_case(eps: lb.Exact, functional: str) -> tuple[lb.Functional, lb.Law, lb.Assumption]:
    if functional == "median":
        return lb.Median(), *lopsided(lb.sqrt(eps))
    if functional == "max":
        return lb.Maximum(), crowded_tail(eps, 1), lb.RegularTail(1, c1=1, c2=2, radius=eps)
    return lb.TrimmedMean(QUARTER), *crowded_quartiles(lb.sqrt(eps))


@lb.claim(
    "literal.online-cost",
    source="§D.3, Table 1",
    about=PAPER["§D.3"],
    params={"functional": ["median", "max", "trimmed"]},
    reading="literal",
    expect="refuted",
    cost=0.4,
)
def online_cost(functional: str, seed: int) -> Iterator[lb.Check]:
    """Algorithm 1 has the cost that Table 1 prints when the assumptions hold only within √ε, or ε for the maximum.

    A fixed share of the mass lies just beyond that radius, and those arms are never dropped. The maximum has β = 1.
    A radius wider by a logarithm would save only a logarithm. The bound of Theorem 2 is as large on these laws, so what
    fails is its evaluation in §D.3.
    """
    grid = GRID[:5] if functional == "median" else GRID  # the other two costs have a logarithm, and settle later
    cases = {eps: crowded_case(eps, functional) for eps in grid}

    def cost(eps: lb.Exact) -> lb.Enclosure:
        target, law, assumption = crowded_case(eps, functional)
        return pulls_of(lb.EliminationEstimator.for_accuracy(target, eps, DELTA, assumption=assumption), law)

    printed = -2 if functional == "max" else "-5/2"
    yield lb.has_rate(cost, printed, "expected pulls", order="O", up_to_logs=True, grid=grid)
    for eps, (_, law, assumption) in cases.items():
        yield lb.premise(lb.belongs(law, assumption, f"the law is regular on that radius at {near(eps)}"))
    target, law, _ = crowded_case(lb.exact("1/100"), functional)
    yield from runs_as_computed(lb.EliminationEstimator(target, 2000, 10**6), law, "1/5", seed, trials=20)
