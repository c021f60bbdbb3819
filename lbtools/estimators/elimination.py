"""Algorithm 1 of Wang, Baharav, Han, Jiao and Tse: the uniform estimator's answer, for fewer pulls."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import scipy

from lbtools.estimands.assumptions import Assumption
from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Bandit, Floats, Indices, Pull
from lbtools.estimators.estimator import Estimator
from lbtools.estimators.order_statistics import order_statistics
from lbtools.estimators.planning.designs import printed_design
from lbtools.estimators.planning.elimination_cost import active_shares
from lbtools.estimators.planning.quadrature import densities_at, observed_law
from lbtools.estimators.planning.risk import normal_risk, smoothing_bias, uniform_risk, variance_per_arm
from lbtools.estimators.planning.sizes import CHUNK
from lbtools.estimators.planning.targets import Kind, Target, between_0_and_1, kind_of, ranks
from lbtools.laws.coercion import LawLike
from lbtools.laws.law import Law
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number


@dataclass(frozen=True)
class EliminationEstimator(Estimator):
    """Pull n arms in rounds, up to m times each, dropping those that are far from the ranks ⌊α₁n⌋ and ⌊α₂n⌋.

    By default it is repaired: log m and the ranks are at least 1, a dropped arm stays out, and round r keeps arms
    within 2·2^(−r) of a threshold. Its computed risk and cost are not certified.

    Args:
        functional: A mean between two quantiles, such as `Median()`, `Maximum()` or `Mean()`.
        n: The arms.
        m: The most pulls of one arm.
        delta: The failure probability that sets the length of the rounds.
        printed: Run as printed: keep arms within 2^(−r), and let dropped arms return.

    Raises:
        InputError: An argument is out of range, or `printed` is set and a printed step is undefined for the design.

    Examples:
        >>> import lbtools as lb
        >>> lb.EliminationEstimator(lb.Median(), n=1000, m=100_000, delta=0.1).schedule
        (462, 1847, 7387, 29546, 100000)
    """

    delta: Number = "1/10"
    printed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "delta", between_0_and_1(self.delta, "delta"))
        if self.printed and self.m == 1:
            raise InputError("as printed, Algorithm 1 is undefined at m = 1, where t_r holds log(log m) = log 0")
        if self.printed and (lowest := self._levels[0]) * self.n < 1:
            raise InputError(f"as printed, Algorithm 1 needs the order statistic of rank ⌊{lowest}·n⌋ = 0")

    @classmethod
    def for_accuracy(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        *,
        assumption: Assumption | None = None,
        law: LawLike | None = None,
        printed: bool = False,
    ) -> EliminationEstimator:
        """The (eps, delta)-PAC plan of Theorem 2: the uniform design for (eps/2, delta/2)."""
        target = Target.of(functional, eps, delta, assumption, law)
        n, m = printed_design(replace(target, eps=target.eps / 2, delta=target.delta / 2))
        return cls(functional, n, m, target.delta, printed)

    @cached_property
    def schedule(self) -> tuple[int, ...]:
        """t₁, t₂, ...: the pulls that an arm has had if it was active in every round so far. The last is m."""
        log_m = math.log(self.m) if self.printed else max(1.0, math.log(self.m))
        confidence = Fraction(math.log(16 * self.n) + math.log(log_m / float(between_0_and_1(self.delta, "delta"))))
        totals: list[int] = []
        while self.m not in totals[-1:]:
            totals.append(min(self.m, math.ceil(8 * 4 ** (len(totals) + 1) * confidence)))
        return tuple(totals)

    @property
    def memory(self) -> int:
        return 64 * self.n

    @property
    def _windows(self) -> list[float]:
        """How near a threshold an arm must be to go on, after each round but the last."""
        return [(1 if self.printed else 2) * 2.0**-r for r in range(1, len(self.schedule))]

    def _run(self, bandit: Bandit) -> float:
        pull = bandit.draw(self.n)
        means, counts = np.zeros(self.n), np.zeros(self.n)
        active = np.arange(self.n)
        before = 0
        for total, window in zip(self.schedule, [*self._windows, None], strict=True):
            _pull_more(pull, active, total - before, means, counts)
            before = total
            low, high = order_statistics(means, ranks(self._levels, self.n))
            if window is not None:
                near = (np.abs(means - low) <= window) | (np.abs(means - high) <= window)
                active = np.flatnonzero(near) if self.printed else active[near[active]]
        chosen = np.flatnonzero((low <= means) & (means <= high))
        if self._levels[0] == self._levels[1]:
            return float(means[chosen].mean())
        return sum(float(pull(part, 1).sum()) for part in _parts(chosen)) / len(chosen)

    def _expected_pulls(self, law: Law) -> Fraction:
        totals = self.schedule
        shares = active_shares(law, self._levels, self.n, list(zip(totals, self._windows, strict=False)))
        later = sum(share * (after - before) for share, before, after in zip(shares, totals, totals[1:], strict=False))
        return self.n * Fraction(totals[0] + later + float(self._levels[1] - self._levels[0]))

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        # While every running mean is within half a window of its final value, the same arms are chosen as offline.
        strays = sum(
            2
            * math.exp(math.log(self.n) + scipy.special.log_ndtr(-window / 2 / math.sqrt((self.m - t) / (t * self.m))))
            for t, window in zip(self.schedule, self._windows, strict=False)
        )
        if self._levels[0] == self._levels[1]:
            return strays + uniform_risk(self.functional, law, self.m, eps).failure(self.n)
        return strays + self._fresh_pull_failure(law, eps)

    def _fresh_pull_failure(self, law: Law, eps: Exact) -> float:
        observed = observed_law(law, self.m)
        kept = float(self._levels[1] - self._levels[0])
        bias = smoothing_bias(self.functional, law, self.m, eps)
        if kind_of(self.functional) is not Kind.MEAN:
            # Fresh pulls measure the hidden means of the chosen arms, which Tweedie's formula gives.
            at_low, at_high = densities_at(observed, law, self._levels)
            bias += (at_high - at_low) / self.m / kept
        return normal_risk(bias, variance_per_arm(self.functional, law) + 1 / kept, eps).failure(self.n)


def _parts(arms: Indices) -> list[Indices]:
    return [arms[start : start + CHUNK] for start in range(0, len(arms), CHUNK)]


def _pull_more(pull: Pull, arms: Indices, times: int, means: Floats, counts: Floats) -> None:
    for part in _parts(arms):
        counts[part] += float(times)
        means[part] += (pull(part, times) - means[part]) * (float(times) / counts[part])
