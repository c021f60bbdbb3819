"""On the literal reading the printed designs are still PAC, but Algorithm 1 saves nothing."""

from collections.abc import Callable, Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, is_pac, near, pulls_of
from constructions.beyond_the_best.claims.literal.laws import (
    crowded_quartiles,
    crowded_tail,
    lopsided,
    narrow_tail_class,
)
from constructions.beyond_the_best.claims.measuring import decades
from constructions.beyond_the_best.claims.runs import runs_as_computed
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER

Case = tuple[lb.Law, lb.Assumption]

ESTIMATORS: dict[str, type[lb.UniformEstimator | lb.EliminationEstimator]] = {
    "uniform": lb.UniformEstimator,
    "elimination": lb.EliminationEstimator,
}
COLUMNS = {"uniform": "offline", "elimination": "online"}

# On powers of 4, both √ε and ε keep their place between the windows 2^-r of two rounds.
GRID = [lb.exact(f"4^-{depth}") for depth in (8, 11, 15, 21, 30, 44, 64)]


def printed_design(
    plan: Callable[[lb.Exact], lb.Estimator], case: Callable[[lb.Exact], Case], exponent: lb.Number
) -> Iterator[lb.Check]:
    """The plan is PAC on a law that is regular no further than it must be, and its n·m has this exponent."""
    for eps in decades(12, 30):
        law, assumption = case(eps)
        yield lb.premise(lb.belongs(law, assumption, f"the law is regular on that radius at {near(eps)}"))
        yield is_pac(plan(eps), law, eps, "the printed design")
    grid = decades(8, 12, 18, 27, 40, 60, 90)
    yield lb.has_rate(lambda eps: plan(eps).n * plan(eps).m, exponent, "n·m", order="O", up_to_logs=True, grid=grid)


@lb.claim(
    "literal.median-pac",
    source="Prop. 2, Thm. 2",
    about=PAPER["Proposition 2", "Theorem 2"],
    params={"estimator": list(ESTIMATORS)},
    reading="literal",
    fills=lambda estimator: TABLE_1.upper("median", COLUMNS[estimator]),
    cost=0.2,
)
def median_pac(estimator: str, seed: int) -> Iterator[lb.Check]:
    """The printed designs are (ε, 0.1)-PAC for the median when Assumption 2 holds only on the proof's radius.

    That radius is √(4·log(2√m)/m), which is √ε up to the logarithm that the paper's ≲ hides. The law has unit density
    within it, half of the rest at twice the radius, and half at −10.
    """

    def plan(eps: lb.Exact) -> lb.Estimator:
        return ESTIMATORS[estimator].for_accuracy(lb.Median(), eps, DELTA, assumption=lb.RegularQuantile(c1=1, c2=0))

    def case(eps: lb.Exact) -> Case:
        m = plan(eps).m
        return lopsided(lb.sqrt(4 * lb.log(2 * lb.sqrt(m)) / m).rounded(20))

    yield from printed_design(plan, case, -3)
    small = ESTIMATORS[estimator](lb.Median(), 400, 100 if estimator == "uniform" else 10**4)
    yield from runs_as_computed(small, lopsided(lb.exact("1/8"))[0], "1/32", seed)


@lb.claim(
    "literal.max-pac",
    source="Prop. 3, Thm. 2",
    about=PAPER["Proposition 3", "Theorem 2"],
    params={"beta": [1, 2, 3], "estimator": list(ESTIMATORS)},
    reading="literal",
    fills=lambda estimator: TABLE_1.upper("max", COLUMNS[estimator]),
    cost=0.2,
)
def max_pac(beta: lb.Exact, estimator: str, seed: int) -> Iterator[lb.Check]:
    """The printed designs are (ε, 0.1)-PAC for the maximum when Assumption 3 holds only within ε of it.

    The law has the rest of its mass 2ε below the maximum.
    """

    def plan(eps: lb.Exact) -> lb.Estimator:
        return ESTIMATORS[estimator].for_accuracy(lb.Maximum(), eps, DELTA, assumption=lb.RegularTail(beta, c1="1/2"))

    yield from printed_design(plan, lambda eps: (crowded_tail(eps, beta), narrow_tail_class(eps, beta)), -(2 + beta))
    small = ESTIMATORS[estimator](lb.Maximum(), 2**beta, 150 if estimator == "uniform" else 10**4)
    yield from runs_as_computed(small, crowded_tail(lb.exact("1/2"), beta), "1/2", seed)


@lb.claim(
    "literal.trimmed-pac",
    source="Prop. 4",
    about=PAPER["Proposition 4"],
    reading="literal",
    fills=TABLE_1.upper("trimmed", "offline"),
    cost=0.5,
)
def trimmed_pac(seed: int) -> Iterator[lb.Check]:
    """Proposition 4's design is (ε, 0.1)-PAC for the trimmed mean when Assumption 4 holds only within √ε.

    The logarithm in its m keeps the noise inside that radius. The law has an atom just above each quartile.
    """
    trimmed, constants = lb.TrimmedMean(QUARTER), lb.RegularTrimming(QUARTER, 3, 1, 0, 1, 2, 1)

    def plan(eps: lb.Exact) -> lb.Estimator:
        return lb.UniformEstimator.for_accuracy(trimmed, eps, DELTA, assumption=constants)

    yield from printed_design(plan, lambda eps: crowded_quartiles(lb.sqrt(eps), skewed=True), -3)
    law = crowded_quartiles(lb.exact("1/16"), skewed=True)[0]
    yield from runs_as_computed(lb.UniformEstimator(trimmed, 1000, 16), law, "1/32", seed)


def crowded_case(eps: lb.Exact, functional: str) -> tuple[lb.Functional, lb.Law, lb.Assumption]:
    if functional == "median":
        return lb.Median(), *lopsided(lb.sqrt(eps))
    if functional == "max":
        return lb.Maximum(), crowded_tail(eps, 1), lb.RegularTail(1, c1=1, c2=2, radius=eps)
    return lb.TrimmedMean(QUARTER), *crowded_quartiles(lb.sqrt(eps))


@lb.claim(
    "literal.online-cost",
    source="Thm. 2, Table 1",
    about=PAPER["Theorem 2"],
    params={"functional": ["median", "max", "trimmed"]},
    reading="literal",
    expect="refuted",
    cost=1,
)
def online_cost(functional: str, seed: int) -> Iterator[lb.Check]:
    """Algorithm 1 has the cost that Table 1 prints when the assumptions hold only within √ε, or ε for the maximum.

    A fixed share of the mass lies just beyond that radius, and those arms are never dropped. The maximum has β = 1.
    A radius wider by a logarithm would save only a logarithm.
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
