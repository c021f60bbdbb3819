"""What every estimator has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Arms, Bandit, GaussianArms
from lbtools.estimators.planning.sizes import MAX_PULLS_PER_ARM, count, refuse_if_too_large, short
from lbtools.estimators.planning.targets import checked_eps, levels_of
from lbtools.laws.law import Law, require_law
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number

Seed = int | np.random.Generator | None


@dataclass(frozen=True)
class Estimate:
    """The outcome of one run: the estimate, the pulls spent, and the arms drawn."""

    value: float
    pulls: int
    arms: int

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True)
class Estimator(ABC):
    """A plan for estimating `functional` from `n` arms, none of which is pulled much more than `m` times."""

    functional: Functional
    n: int
    m: int

    def __post_init__(self) -> None:
        levels_of(self.functional)
        object.__setattr__(self, "n", count(self.n, "n"))
        object.__setattr__(self, "m", count(self.m, "m"))
        if self.m > MAX_PULLS_PER_ARM:
            raise InputError(f"m must be at most {short(MAX_PULLS_PER_ARM)}, not {short(self.m)}")

    def __call__(self, arms: Arms | Law, seed: Seed = None) -> Estimate:
        """Run once, on your own arms or on Gaussian arms whose means follow a law."""
        source = GaussianArms(arms) if isinstance(arms, Law) else arms
        if not isinstance(source, Arms):
            raise InputError(f"arms must be a law or have the methods draw and pull; got {type(arms).__name__}")
        refuse_if_too_large(self.arms, self.memory)
        bandit = Bandit(source, generator(seed))
        value = self._run(bandit)
        return Estimate(float(value), bandit.pulls, bandit.arms)

    def expected_pulls(self, law: Law) -> Enclosure:
        """The mean cost of a run on Gaussian arms, without running it. Not certified."""
        return approximate(self._expected_pulls(require_law(law, "law")))

    def failure_probability(self, law: Law, eps: Number) -> Enclosure:
        """The chance that a run on Gaussian arms errs by more than eps, without running it. Not certified."""
        return approximate(min(1.0, self._failure_probability(require_law(law, "law"), checked_eps(eps))))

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
