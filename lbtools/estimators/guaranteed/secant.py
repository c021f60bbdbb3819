"""A quantile for ε⁻² pulls, up to logarithms, on every law that is regular on a fixed radius."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from lbtools.estimators.arms import Bandit
from lbtools.estimators.guaranteed.guarantee import Guaranteed, Sizes, chebyshev, curvature, ladder, most_steps, whole
from lbtools.estimators.multilevel import Level, Multilevel, total_variance
from lbtools.estimators.planning.quadrature import digits_for, middle, normal_miss, observed_law, observed_masses
from lbtools.estimators.planning.sizes import chunks, count
from lbtools.estimators.planning.targets import Kind, Target, true_value
from lbtools.laws.law import Law
from lbtools.numerics.enclosure import log, sqrt
from lbtools.numerics.exact.number import ONE, Exact, Number, positive

_EDGES = np.linspace(-6, 6, 121)  # in units of a level's noise


class _Spent(Exception):
    """The next pulls would pass the budget."""


@dataclass(frozen=True)
class SecantQuantile(Guaranteed, Multilevel):
    """A quantile, from the secant through two multilevel estimates of the CDF, one on each side of a pilot.

    Level l takes n/2^l arms to 4^l pulls, and drops those that are clearly on one side of the point. `guarantee`
    proves its risk and its cost, of order ε⁻²·log^(5/2)(1/ε), for Gaussian arms and the class
    `RegularQuantile(alpha, c1, c2, radius)`.

    Args:
        functional: A quantile strictly inside (0, 1), such as `Median()`.
        n: The arms of the first level.
        m: The pulls of an arm that reaches the last level.
        pilot: The (n, m) of the uniform run that locates the quantile first.
        span: How far the two points are from the pilot's answer; by default 1/√m.
        budget: The most pulls after the pilot. A run that would pass it returns the pilot's answer.

    Raises:
        InputError: The functional is no such quantile, or a size is not positive.

    Examples:
        >>> import lbtools as lb
        >>> round(lb.SecantQuantile(lb.Median(), n=200_000, m=256)(lb.Exponential(1), seed=0).value, 1)
        0.7
        >>> regular = lb.RegularQuantile(c1="1/3", c2=1, radius="1/3")
        >>> lb.SecantQuantile.guarantee(lb.Median(), "1e-30", "1/10", regular).pulls.enclosure().format(2)
        '5.9e+71'
    """

    span: Number | None = None
    budget: Number | None = None

    _estimates = (Kind.QUANTILE,)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.span is not None:
            object.__setattr__(self, "span", positive(self.span, "span"))
        if self.budget is not None:
            object.__setattr__(self, "budget", count(self.budget, "budget"))

    @classmethod
    def _design(cls, target: Target) -> Sizes:
        c1, c2, delta, error = target["c1"], target["c2"], target.delta, target["c1"] * target.eps
        # The error in level is shared out: 1/8 to the secant, 1/8 to the bias, 3/4 to sampling.
        span = min(target["radius"] / 4, sqrt(error / (4 * c2))) if c2 else target["radius"] / 4
        m = whole(4 * (curvature(target) + 1) / error)
        # And delta: 1/2 to sampling, 1/4 to the budget, 1/8 to the pilot.
        n = whole(2 * _variance(target, m) / (delta / 2 * (3 * error / 4) ** 2))
        pilot = whole(16 / (delta * (c1 * span) ** 2)), whole(2 * curvature(target) / (c1 * span))
        return {"n": n, "m": m, "pilot": pilot, "span": span, "budget": whole(4 * _mean_pulls(target, n, m) / delta)}

    @classmethod
    def _bounds(
        cls, target: Target, n: Exact, m: Exact, pilot: tuple[Exact, Exact], span: Exact, budget: Exact
    ) -> tuple[Exact, Exact]:
        c1, bend, (arms, pulls) = target["c1"], curvature(target), pilot
        # If the pilot is within `span`, the two points hold the quantile, and lie within half the radius of it.
        misled = 2 * chebyshev(1 / (4 * arms), c1 * span - bend / (2 * pulls) - 1 / arms)
        margin = c1 * target.eps - target["c2"] * span**2 / 2 - (bend + 1) / (2 * m)
        failure = misled + 2 * chebyshev(_variance(target, m) / n, margin) + _mean_pulls(target, n, m) / budget
        return failure if 4 * span <= target["radius"] else ONE, arms * pulls + budget

    @property
    def arms(self) -> int:
        return 2 * sum(self._counts) + self._pilot[0]

    @property
    def memory(self) -> int:
        return 16 * self._pilot[0]

    @property
    def _counts(self) -> list[int]:
        return [-(-self.n >> level) for level in range(len(ladder(self.m)))]

    @property
    def _span(self) -> float:
        return 1 / math.sqrt(self.m) if self.span is None else float(self.span)

    @property
    def _window(self) -> float:
        """How many standard deviations from the point an arm is dropped."""
        return math.sqrt(3 * math.log(self.m))

    def _run(self, bandit: Bandit) -> float:
        pilot = self._run_pilot(bandit)[0]
        limit = math.inf if self.budget is None else bandit.pulls + int(self.budget)  # type: ignore[arg-type]
        try:
            left, right = (self._cdf(bandit, pilot + side * self._span, limit) for side in (-1, 1))
        except _Spent:
            return pilot
        level = float(self._levels[0])
        share = 0.0 if left >= level else 1.0 if right <= level else (level - left) / (right - left)
        return pilot + (2 * share - 1) * self._span

    def _cdf(self, bandit: Bandit, point: float, limit: float) -> float:
        return sum(
            self._changes(bandit, size, level, point, limit) / arms
            for level, arms in enumerate(self._counts)
            for size in chunks(arms)
        )

    def _changes(self, bandit: Bandit, size: int, level: int, point: float, limit: float) -> int:
        """Take new arms to a level. Return by how many its own pulls raise the count at or below the point."""
        pull, active, means = bandit.draw(size), np.arange(size), np.zeros(size)
        below = 0
        for before, after in pairwise([0, *ladder(self.m)[: level + 1]]):
            if before:
                near = np.abs(means - point) <= self._window / math.sqrt(before)
                active, means = active[near], means[near]
                below = int(np.count_nonzero(means <= point))
            if bandit.pulls + len(active) * (after - before) > limit:
                raise _Spent
            means += (pull(active, after - before) - means) * ((after - before) / after)
        return int(np.count_nonzero(means <= point)) - below

    def _tabulate(self, law: Law) -> tuple[Level, ...]:
        """Both points are taken to be at the quantile, so a level has twice the arms of one."""
        alpha, quantile, totals = float(self._levels[0]), float(self.functional(law)), ladder(self.m)
        variances, costs = [alpha * (1 - alpha)], [1.0]
        window, distances = np.array([-self._window, self._window]), np.abs(_EDGES[1:] + _EDGES[:-1]) / 2
        for before, after in pairwise(totals):
            # The earlier mean is the later one plus independent noise, of this size in units of the later one's.
            apart = math.sqrt(after / before - 1)
            variances.append(
                float(observed_masses(law, after, quantile, 2 * _EDGES) @ scipy.special.ndtr(-2 * distances / apart))
            )
            costs.append(costs[-1] + (after - before) * float(observed_masses(law, before, quantile, window)[0]))
        return tuple(map(Level, totals, (2 * arms for arms in self._counts), variances, costs))

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        truth, final = true_value(self.functional, law, eps), observed_law(law, self.m)
        span = positive(self._span, "span")
        left, right = (middle(final.cdf(truth + side * span, digits=digits_for(min(eps, span)))) for side in (-1, 1))
        if right <= left:
            return 1.0
        margin = float((right - left) / (2 * span) * eps)
        bias = float((left + right) / 2 - self._levels[0])
        shift, spread = self._pilot_errors(law)[0]
        misled = normal_miss(shift / float(span + eps), math.sqrt(spread) / float(span + eps))
        if span <= eps:  # the answer is within `span` of the pilot's
            return normal_miss(shift / float(eps), math.sqrt(spread) / float(eps))
        return misled + normal_miss(bias / margin, math.sqrt(total_variance(self._tabulate(law))) / margin)


def _crowding(target: Target) -> Exact:
    """κ, such that P(|X − p| ≤ d) ≤ 2κd for every d, if p is within half the radius of the quantile."""
    # The density averages at most 1/(2·radius) there. For d beyond half the radius, the bound exceeds 1.
    return 1 / target["radius"] + target["c2"] * target["radius"]


def _variance(target: Target, m: Exact) -> Exact:
    """n times the variance of one estimate of the CDF."""
    # A level's term is 0 unless noise puts one of its two means across the point: a chance of 2κ/√(2πt) for t pulls.
    return (1 + 64 * _crowding(target) * most_steps(m) / 5) / 4


def _mean_pulls(target: Target, n: Exact, m: Exact) -> Exact:
    """The expected pulls for both points."""
    # An arm goes on from t pulls with a chance of at most 2κ(window + 1)/√t, so it costs 2^l times this at level l.
    per_arm = 1 + 6 * _crowding(target) * (sqrt(3 * log(m)) + 1)
    return 2 * per_arm * ((most_steps(m) + 1) * n + 4 * sqrt(m))
