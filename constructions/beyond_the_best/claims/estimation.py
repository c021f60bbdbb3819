"""What the claims on estimators share: their laws, their grids, and the check that a plan is PAC."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

import lbtools as lb
from constructions.beyond_the_best.claims.measuring import decades

DELTA = lb.exact("1/10")
QUARTER = lb.exact("1/4")

# Smoothing does not move the median of a symmetric law, so only a skewed one makes an estimator pay for m.
SKEWED = lb.Exponential(1)


def power_tail(beta: lb.Number) -> lb.Law:
    """The law on [0, 1] with mass t^β within t of its maximum."""
    return lb.Beta(1, beta)


def near(eps: lb.Exact) -> str:
    return f"ε = {eps:.3g}"


def is_pac(estimator: lb.Estimator, law: lb.Law, eps: lb.Exact, label: str, delta: lb.Exact = DELTA) -> lb.Check:
    """The computed failure probability is at most δ."""
    return lb.at_most(estimator.failure_probability(law, eps), delta, f"failure probability of {label} at {near(eps)}")


def pulls_of(estimator: lb.Estimator, law: lb.Law) -> lb.Enclosure:
    """The expected pulls, with the error of their quadrature."""
    return estimator.expected_pulls(law) * lb.Enclosure("0.9999", "1.0001", certified=False)


def pac_costs(
    plan: Callable[[lb.Exact], lb.Estimator], law: lb.Law, grid: Sequence[lb.Exact], label: str
) -> tuple[Callable[[lb.Exact], lb.Enclosure], Iterator[lb.Check]]:
    """The expected pulls of a plan as a function of ε, and the checks that it is PAC at every point of a grid."""
    planned = cache(plan)
    return lambda eps: pulls_of(planned(eps), law), (is_pac(planned(eps), law, eps, label) for eps in grid)


def guaranteed(
    promise: Callable[[lb.Exact], lb.Guarantee[lb.Estimator]],
    exponent: lb.Number,
    order: str,
    law: lb.Law = SKEWED,
    at: lb.Number = "1e-3",
    up_to_logs: bool = True,
) -> Iterator[lb.Check]:
    """The guaranteed pulls have this rate, provided that the plan is PAC; and on one law it keeps both promises."""
    label, grid = "the most pulls on the class", decades(8, 12, 18, 27, 40, 60, 90)
    yield lb.has_rate(lambda eps: promise(eps).pulls, exponent, label, order=order, up_to_logs=up_to_logs, grid=grid)
    for eps in decades(2, 6, 30, 300):
        label = f"the bound on the failure probability over the class at {near(eps)}"
        yield lb.premise(lb.at_most(promise(eps).failure, DELTA, label))
    found = promise(eps := lb.exact(at))
    yield lb.cross_check(is_pac(found.estimator, law, eps, "that plan on one law, against its bound", found.failure))
    label = f"expected pulls of that plan on that law, against their bound at {near(eps)}"
    yield lb.cross_check(lb.at_most(found.estimator.expected_pulls(law), found.pulls, label, tie_digits=12))


class TabledArms:
    """Arms whose pulls are read from a table, so that two estimators can be run on the very same observations.

    `sums[t]` holds the sum of each arm's first t pulls. It needs only the counts t that the estimators stop at.
    """

    def __init__(self, sums: dict[int, NDArray[np.float64]]) -> None:
        self._sums = sums
        self.counts = np.zeros(0, dtype=np.int64)
        self.calls: list[list[int]] = []

    @classmethod
    def gaussian(cls, means: NDArray[np.float64], stops: Sequence[int], rng: np.random.Generator) -> TabledArms:
        steps = np.diff([0, *stops])[:, None]
        sums = np.cumsum(steps * means + np.sqrt(steps) * rng.standard_normal((len(stops), len(means))), axis=0)
        return cls(dict(zip(stops, sums, strict=True)))

    def means_after(self, pulls: int) -> NDArray[np.float64]:
        return self._sums[pulls] / pulls

    def draw(self, count: int, rng: np.random.Generator) -> None:
        self.counts, self.calls = np.zeros(count, dtype=np.int64), []

    def pull(self, batch: None, which: NDArray[np.intp], times: int, rng: np.random.Generator) -> NDArray[np.float64]:
        self.calls.append(which.tolist())
        before = self._sum_of(which)
        self.counts[which] += times
        return (self._sum_of(which) - before) / times

    def _sum_of(self, which: NDArray[np.intp]) -> NDArray[np.float64]:
        """Between two counts of the table, an arm's pulls are all alike."""
        stops = [0, *sorted(self._sums)]
        counts = self.counts[which]
        sums = np.zeros(len(which))
        for start, end in pairwise(stops):
            gain = self._sums[end][which] - (self._sums[start][which] if start else 0)
            sums += gain * np.clip((counts - start) / (end - start), 0, 1)
        return sums
