"""The interface through which estimators see arms, and the built-in Gaussian and Bernoulli arms."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.noise import BinomialCounts, GaussianNoise, Noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Pull = Callable[[Indices, int], Floats]

_GAUSSIAN, _BERNOULLI = GaussianNoise(1), BinomialCounts(1)
_MOST_TOSSES = 2**62


@runtime_checkable
class Arms(Protocol):
    """A source of arms. Any object with the methods `draw` and `pull` can stand behind an estimator.

    Examples:
        >>> import lbtools as lb
        >>> class Noiseless:
        ...     def draw(self, count, rng):
        ...         return rng.random(count)
        ...     def pull(self, batch, which, times, rng):
        ...         return batch[which]
        >>> round(lb.UniformEstimator(lb.Maximum(), n=10_000, m=1)(Noiseless(), seed=0).value, 2)
        1.0
    """

    def draw(self, count: int, rng: np.random.Generator) -> Any:
        """Draw `count` new arms. The estimator hands the result back to `pull` and never looks inside."""

    def pull(self, batch: Any, which: Indices, times: int, rng: np.random.Generator) -> ArrayLike:
        """Pull each arm of `batch` numbered in `which` `times` more times; return the mean of each arm's new pulls."""


@dataclass(frozen=True)
class LawArms:
    """Simulated arms, whose means follow a law that is known."""

    law: Law

    def __post_init__(self) -> None:
        object.__setattr__(self, "law", as_law(self.law, "law"))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """The hidden means of `count` new arms."""
        return self.law.sample(count, rng)


@dataclass(frozen=True)
class GaussianArms(LawArms):
    """Arms whose pulls add N(0, 1) to their means. A batch of pulls costs one Gaussian per arm.

    Args:
        law: The law of the means.

    Raises:
        InputError: It is no law.

    Examples:
        >>> import lbtools as lb
        >>> round(lb.UniformEstimator(lb.Mean(), n=10_000, m=1)(lb.GaussianArms(lb.Dirac(3)), seed=0).value, 1)
        3.0
    """

    def pull(self, batch: Floats, which: Indices, times: int, rng: np.random.Generator) -> Floats:
        """The mean of `times` new pulls of each arm numbered in `which`."""
        means = rng.standard_normal(len(which))
        means /= math.sqrt(times)
        means += batch[which]
        return means


@dataclass(frozen=True)
class BernoulliArms(LawArms):
    """Arms whose pulls are 1 with the arm's mean as their chance, and else 0: the noise `BinomialCounts(1)`.

    Every estimator runs on them. What is computed without a run needs Gaussian noise, and refuses these arms.

    Args:
        law: The law of the means, within [0, 1].

    Raises:
        InputError: It is no law, or has mass outside [0, 1].

    Examples:
        >>> import lbtools as lb
        >>> estimator = lb.UniformEstimator(lb.Median(), n=10_000, m=500)
        >>> lb.simulate(estimator, lb.BernoulliArms(lb.Beta(2, 5)), eps=0.02, trials=10).failures
        0
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        _BERNOULLI.require_domain(self.law)

    def pull(self, batch: Floats, which: Indices, times: int, rng: np.random.Generator) -> Floats:
        """The share of successes in `times` new pulls of each arm numbered in `which`."""
        if times > _MOST_TOSSES:
            raise InputError("a Bernoulli arm can be pulled at most 2^62 times at once")
        return rng.binomial(times, batch[which].clip(0, 1)) / times


def as_arms(given: Arms | LawLike, noise: Noise | None = None) -> Arms:
    """Arms as they are, or those whose means follow a law and are seen through a noise, by default N(0, 1)."""
    if isinstance(given, Arms):
        if noise is not None:
            raise InputError("arms bring their own noise; give noise= only with a law")
        return given
    if not (isinstance(given, Law) or hasattr(given, "support")):
        raise InputError(f"arms must be a law or have the methods draw and pull; got {type(given).__name__}")
    if noise not in (None, _GAUSSIAN, _BERNOULLI):
        raise InputError(
            f"simulated arms have the noise {_GAUSSIAN!r} or {_BERNOULLI!r}, not {shown(noise)}; for another, write "
            "your own lb.Arms"
        )
    return (BernoulliArms if noise == _BERNOULLI else GaussianArms)(as_law(given, "arms"))


def gaussian_law(given: Arms | LawLike, method: str) -> Law:
    """The law of the means, for a method that holds under N(0, 1) alone."""
    if isinstance(given, GaussianArms):
        return given.law
    if isinstance(given, Arms):
        raise InputError(f"{method} needs Gaussian noise, not {type(given).__name__}; lb.simulate runs on any arms")
    return as_law(given, "law")


class Bandit:
    """One run's access to the arms: it keeps batches out of the estimator's hands, and counts what is spent."""

    def __init__(self, source: Arms, rng: np.random.Generator) -> None:
        self._source = source
        self._rng = rng
        self.arms = 0
        self.pulls = 0

    def draw(self, count: int) -> Pull:
        """Draw new arms, numbered from 0, and return the function that pulls them."""
        batch = self._source.draw(count, self._rng)
        self.arms += count

        def pull(which: Indices, times: int) -> Floats:
            if len(which) == 0:
                return np.empty(0)
            self.pulls += len(which) * times
            return _checked(self._source.pull(batch, which, times, self._rng), len(which))

        return pull


def _checked(answer: ArrayLike, count: int) -> Floats:
    try:
        # A copy, because estimators update their means in place and the simulator may keep what it returned.
        means = np.array(answer, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"pull must return numbers, not a {type(answer).__name__} of other things") from None
    if means.shape != (count,):
        raise InputError(f"pull must return one mean for each of the {count} arms asked for, not shape {means.shape}")
    if not np.isfinite(means).all():
        raise InputError("pull returned a mean that is NaN or infinite")
    return means
