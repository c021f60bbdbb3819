"""The offline plug-in estimator: n arms, m pulls each."""

from __future__ import annotations

from dataclasses import dataclass

from lbtools.estimands.assumptions import Assumption
from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Bandit, gaussian_law
from lbtools.estimators.guaranteed.guarantee import Guaranteed, Sizes
from lbtools.estimators.guaranteed.uniform_bounds import uniform_design, uniform_failure
from lbtools.estimators.order_statistics import observe
from lbtools.estimators.planning.designs import cheapest_design, printed_design
from lbtools.estimators.planning.risk import uniform_risk
from lbtools.estimators.planning.targets import Target, between_0_and_1, ranks
from lbtools.laws.coercion import LawLike
from lbtools.laws.law import Law
from lbtools.numerics.exact.number import Exact, Number


@dataclass(frozen=True)
class UniformEstimator(Guaranteed):
    """Pull n arms m times each, and average the observed means of ranks ⌊α₁n⌋ to ⌊α₂n⌋.

    Its failure probability is the exact law of an order statistic for a quantile, the maximum and the minimum,
    and a normal approximation for the mean and the trimmed mean. Neither is certified. `guarantee` proves a bound for
    a whole class.

    Args:
        functional: A mean between two quantiles, such as `Median()`, `Maximum()` or `Mean()`.
        n: The arms.
        m: The pulls of each.

    Raises:
        InputError: The functional is of another kind, or a size is not a whole number of at least 1.

    Examples:
        >>> import lbtools as lb
        >>> estimator = lb.UniformEstimator(lb.Median(), n=10_000, m=50)
        >>> estimator(lb.Exponential(1), seed=0).pulls
        500000
        >>> round(float(estimator.failure_probability(lb.Exponential(1), eps=0.02)), 3)
        0.159
    """

    @classmethod
    def for_accuracy(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        *,
        assumption: Assumption | None = None,
        law: LawLike | None = None,
    ) -> UniformEstimator:
        """The (eps, delta)-PAC design of Propositions 1–4, from an assumption's constants or those found on a law."""
        return cls(functional, *printed_design(Target.of(functional, eps, delta, assumption, law)))

    @classmethod
    def cheapest(cls, functional: Functional, eps: Number, delta: Number, *, law: LawLike) -> UniformEstimator:
        """The design of least n·m that fails on this one law with probability at most delta."""
        accuracy, failure = between_0_and_1(eps, "eps"), between_0_and_1(delta, "delta")
        return cls(functional, *cheapest_design(functional, gaussian_law(law, "cheapest"), accuracy, failure))

    @classmethod
    def _design(cls, target: Target) -> Sizes:
        return dict(zip("nm", uniform_design(target), strict=True))

    @classmethod
    def _bounds(cls, target: Target, n: Exact, m: Exact) -> tuple[Exact, Exact]:
        return uniform_failure(target, n, m), n * m

    @property
    def memory(self) -> int:
        return 8 * self.n

    def _run(self, bandit: Bandit) -> float:
        low, high = ranks(self._levels, self.n)
        means = observe(bandit, self.n, self.m)
        means.partition(sorted({low - 1, high - 1}))
        return float(means[low - 1 : high].mean())

    def _expected_pulls(self, law: Law) -> int:
        return self.n * self.m

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        return uniform_risk(self.functional, law, self.m, eps).failure(self.n)
