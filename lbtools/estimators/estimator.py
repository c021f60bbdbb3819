"""What every estimator has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np

from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Arms, Bandit, as_arms, gaussian_law
from lbtools.estimators.planning.sizes import MAX_PULLS_PER_ARM, count, refuse_if_too_large, short
from lbtools.estimators.planning.targets import Kind, checked_eps, kind_of, levels_of
from lbtools.laws.coercion import LawLike
from lbtools.laws.law import Law
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number

Seed = int | np.random.Generator | None


@dataclass(frozen=True)
class Estimate:
    """The outcome of one run of an estimator. `float` gives its value, which is random and so never certified.

    Attributes:
        value: The estimate.
        pulls: The pulls spent.
        arms: The arms drawn.

    Examples:
        >>> import lbtools as lb
        >>> estimate = lb.UniformEstimator(lb.Mean(), n=1000, m=2)(lb.Dirac(5), seed=0)
        >>> round(estimate.value), estimate.pulls, estimate.arms
        (5, 2000, 1000)
    """

    value: float
    pulls: int
    arms: int

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True)
class Estimator(ABC):
    """The base of the estimators: a frozen plan, which is run by calling it on a law or on arms.

    `failure_probability` and `expected_pulls` are computed without a run, for Gaussian arms, and are not certified.

    Args:
        functional: What is estimated: a mean between two quantiles, such as `Median()` or `Mean()`.
        n: The arms; for a multilevel estimator, those of the first level.
        m: About the most pulls of one arm.

    Raises:
        InputError: The functional is of another kind, or a size is not a whole number of at least 1.

    Examples:
        >>> import lbtools as lb
        >>> plan = lb.UniformEstimator(lb.Median(), n=1001, m=10)
        >>> isinstance(plan, lb.Estimator), plan(lb.Uniform(0, 1), seed=0).pulls
        (True, 10010)
    """

    functional: Functional
    n: int
    m: int

    _estimates: ClassVar[tuple[Kind, ...]] = tuple(Kind)

    def __post_init__(self) -> None:
        self._require(self.functional)
        object.__setattr__(self, "n", count(self.n, "n"))
        object.__setattr__(self, "m", count(self.m, "m"))
        if self.m > MAX_PULLS_PER_ARM:
            raise InputError(f"m must be at most {short(MAX_PULLS_PER_ARM)}, not {short(self.m)}")

    @classmethod
    def _require(cls, functional: Functional) -> None:
        if kind_of(functional) not in cls._estimates:
            wanted = " or ".join(kind.value for kind in cls._estimates)
            raise InputError(f"{cls.__name__} estimates {wanted}, not the {functional.name}")

    def __call__(self, arms: Arms | LawLike, seed: Seed = None) -> Estimate:
        """Run once, on arms or on Gaussian arms whose means follow a law. `seed` may be a numpy `Generator`."""
        source = as_arms(arms)
        refuse_if_too_large(self.arms, self.memory)
        bandit = Bandit(source, generator(seed))
        value = self._run(bandit)
        return Estimate(float(value), bandit.pulls, bandit.arms)

    def expected_pulls(self, law: LawLike) -> Enclosure:
        """The mean cost of a run on Gaussian arms, without running it. Not certified."""
        return approximate(self._expected_pulls(gaussian_law(law, "expected_pulls")))

    def failure_probability(self, law: LawLike, eps: Number) -> Enclosure:
        """The chance that a run on Gaussian arms errs by more than eps, without running it. Not certified."""
        failure = self._failure_probability(gaussian_law(law, "failure_probability"), checked_eps(eps))
        return approximate(min(1.0, failure))

    @property
    def arms(self) -> int:
        """The arms that one run draws."""
        return self.n

    @property
    @abstractmethod
    def memory(self) -> int:
        """The bytes that one run needs with the built-in arms."""

    @abstractmethod
    def _run(self, bandit: Bandit) -> float: ...

    @abstractmethod
    def _expected_pulls(self, law: Law) -> Fraction | int: ...

    @abstractmethod
    def _failure_probability(self, law: Law, eps: Exact) -> float: ...

    @property
    def _levels(self) -> tuple[Exact, Exact]:
        return levels_of(self.functional)


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number of at least 0 or a numpy Generator, not {seed!r}") from None


def approximate(value: Fraction | float) -> Enclosure:
    """An uncertified Enclosure, which unlike a float can hold a cost of 1e400."""
    ball = Enclosure.of(Fraction(value))
    return Enclosure(ball.lower, ball.upper, certified=False)
