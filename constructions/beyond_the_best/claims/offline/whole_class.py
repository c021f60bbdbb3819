"""Propositions 1–4 on every law of their classes, with the conditions only on the literal reading's radius."""

from __future__ import annotations

from collections.abc import Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, SKEWED, guaranteed
from constructions.beyond_the_best.claims.literal.laws import crowded_quartiles, crowded_tail, lopsided
from constructions.beyond_the_best.claims.runs import runs_as_computed
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER

PROPOSITIONS = {"mean": 1, "median": 2, "max": 3, "trimmed": 4}
SMALL = {"mean": (200, 1, "1/10"), "median": (400, 100, "1/32"), "trimmed": (1000, 16, "1/32")}  # n, m and ε of runs
CASES: list[dict[str, object]] = [{"functional": "mean"}, {"functional": "median"}]
CASES += [{"functional": "max", "beta": beta} for beta in (1, 2, 3)]

# An offline design is an online one too, and on the literal reading none is better.
ROWS: list[dict[str, object]] = [{"sampling": "offline", **case} for case in CASES]
ROWS += [{"sampling": "offline", "functional": "trimmed"}]
ROWS += [{"sampling": "online", **case} for case in CASES]


def setting(functional: str, beta: int, eps: lb.Exact) -> tuple[lb.Functional, lb.Assumption, lb.Law]:
    """What is estimated, the class at this ε, and a law of it that is regular no further than it must be."""
    if functional == "mean":
        return lb.Mean(), lb.BoundedVariance(1), SKEWED
    if functional == "max":
        return lb.Maximum(), lb.RegularTail(beta, c1="1/2", radius=eps), crowded_tail(eps, beta)
    if functional == "median":
        radius = lb.sqrt(eps * lb.log(1 / eps))
        return lb.Median(), lb.RegularQuantile(c1=1, c2=1, radius=radius), lopsided(radius)[0]
    regular = lb.RegularTrimming(QUARTER, c0=3, c3=1, radius=lb.sqrt(eps))
    return lb.TrimmedMean(QUARTER), regular, crowded_quartiles(lb.sqrt(eps), skewed=True)[0]


@lb.claim(
    "uniform.whole-class",
    source=lambda functional: f"Prop. {PROPOSITIONS[functional]}",
    about=lambda functional: PAPER["Theorem 1", f"Proposition {PROPOSITIONS[functional]}"],
    params=ROWS,
    fills=lambda functional, sampling: TABLE_1.upper(functional, sampling),
    cost=0.2,
)
def whole_class(sampling: str, functional: str, seed: int, beta: int = 1) -> Iterator[lb.Check]:
    """The uniform design is (ε, 0.1)-PAC on the whole class, at the offline cost of Table 1 up to logarithms.

    The conditions are asked only within √(ε·log(1/ε)) of the median, √ε of each quartile and ε of the maximum, so
    this holds on both readings.
    """

    def promise(eps: lb.Exact) -> lb.Guarantee[lb.UniformEstimator]:
        target, assumption, _ = setting(functional, beta, eps)
        return lb.UniformEstimator.guarantee(target, eps, DELTA, assumption)

    exponent = {"mean": -2, "max": -2 - beta}.get(functional, -3)
    target, assumption, law = setting(functional, beta, eps := lb.exact("1e-4"))
    yield from guaranteed(promise, exponent, "O", law, eps)
    yield lb.cross_check(lb.belongs(law, assumption, "that law is in the class"))
    n, m, error, wide = (2**beta, 150, "1/2", "1/2") if functional == "max" else (*SMALL[functional], "1/256")
    coarse = setting(functional, beta, lb.exact(wide))[2]
    yield from runs_as_computed(lb.UniformEstimator(target, n, m), coarse, error, seed)
