"""Seeded trials of an estimator, and what they show."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lbtools.estimators.arms import Arms, LawArms, as_arms
from lbtools.estimators.estimator import Estimate, Estimator, Seed, generator
from lbtools.estimators.planning.sizes import count, refuse_if_too_large, short
from lbtools.estimators.planning.targets import between_0_and_1, checked_eps, true_value
from lbtools.laws.coercion import LawLike
from lbtools.noise import Noise
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Number, exact
from lbtools.rates.values import ConfidenceInterval

MAX_TRIALS = 10**7
_MOST_TASKS = 256  # trials are sent to workers in at most this many batches

Mapper = Callable[[Callable[[range], list[Estimate]], Sequence[range]], Iterable[Any]]


@dataclass(frozen=True)
class Simulation:
    """The estimates of independent runs, as `simulate` returns them. What they show is statistical, never certified.

    Attributes:
        truth: The value that was to be estimated.
        eps: A run fails if it errs by more than this.
        estimates: One `Estimate` for each run.

    Examples:
        >>> import lbtools as lb
        >>> run = lb.simulate(lb.UniformEstimator(lb.Mean(), n=1000, m=1), lb.Uniform(0, 1), eps=0.2, trials=50)
        >>> run.failures, round(run.failure_interval()[1], 3), run.mean_pulls
        (0, 0.071, 1000.0)
    """

    truth: float
    eps: float
    estimates: tuple[Estimate, ...]

    def __repr__(self) -> str:
        return (
            f"Simulation(trials={self.trials}, failures={self.failures}, bias={self.bias:.3g}, "
            f"rmse={self.rmse:.3g}, mean_pulls={self.mean_pulls:.4g})"
        )

    @property
    def trials(self) -> int:
        """The number of runs."""
        return len(self.estimates)

    @property
    def errors(self) -> tuple[float, ...]:
        """Each estimate less the truth."""
        return tuple(estimate.value - self.truth for estimate in self.estimates)

    @property
    def bias(self) -> float:
        """The mean error."""
        return math.fsum(self.errors) / self.trials

    @property
    def rmse(self) -> float:
        """The root mean square error."""
        return math.hypot(*self.errors) / math.sqrt(self.trials)

    @property
    def failures(self) -> int:
        """The runs that erred by more than `eps`."""
        return sum(abs(error) > self.eps for error in self.errors)

    @property
    def failure_rate(self) -> float:
        """The share of runs that failed."""
        return self.failures / self.trials

    @property
    def mean_pulls(self) -> float:
        """The mean cost of a run."""
        return sum(estimate.pulls for estimate in self.estimates) / self.trials

    def failure_interval(self, confidence: Number = 0.95) -> tuple[float, float]:
        """The two-sided Clopper–Pearson interval for the failure probability."""
        level = float(between_0_and_1(confidence, "confidence"))
        interval = ConfidenceInterval.of_proportion(self.failures, self.trials, level)
        return interval.lower, interval.upper


def simulate(
    estimator: Estimator,
    arms: LawLike | Arms,
    eps: Number,
    trials: int = 100,
    seed: Seed = 0,
    *,
    truth: Number | None = None,
    mapper: Mapper = map,
    noise: Noise | None = None,
) -> Simulation:
    """Run an estimator many times, and set its estimates beside the true value. The outcome is statistical.

    Args:
        estimator: The plan to run.
        arms: The law of the arms' means, or arms such as `BernoulliArms(law)` or your own.
        eps: A run fails if it errs by more than this.
        trials: The number of runs.
        seed: A whole number or a numpy `Generator`.
        truth: The true value. It is needed for your own arms, and else computed from the law.
        mapper: A `map` that keeps order, such as a pool's. Each run has its own random stream, so it changes nothing.
        noise: With a law, `BinomialCounts(1)` for Bernoulli arms; by default `GaussianNoise(1)`.

    Raises:
        InputError: An argument is out of range, the truth is missing or infinite, or one run is too large.

    Examples:
        >>> import lbtools as lb
        >>> estimator = lb.UniformEstimator(lb.Mean(), n=1000, m=1)
        >>> lb.simulate(estimator, lb.Uniform(0, 1), eps=0.1, trials=50, noise=lb.BinomialCounts(1)).failures
        0
    """
    if not isinstance(estimator, Estimator):
        raise InputError(f"simulate needs an estimator such as UniformEstimator(Median(), n, m), not {estimator!r}")
    accuracy, trials = checked_eps(eps), count(trials, "trials")
    if trials > MAX_TRIALS:
        raise InputError(f"trials must be at most {short(MAX_TRIALS)}, not {short(trials)}")
    source = as_arms(arms, noise)
    if truth is not None:
        value = float(exact(truth, name="truth"))
    elif isinstance(source, LawArms):
        value = float(true_value(estimator.functional, source.law, accuracy))
    else:
        raise InputError("the true value cannot be computed from your own arms; give it as truth=")
    refuse_if_too_large(estimator.arms, estimator.memory)
    entropy = int(generator(seed).integers(2**63))
    step = -(-trials // _MOST_TASKS)
    batches = [range(start, min(start + step, trials)) for start in range(0, trials, step)]
    results = mapper(partial(_run_trials, estimator, source, entropy), batches)
    return Simulation(value, float(accuracy), tuple(estimate for batch in results for estimate in batch))


def _run_trials(estimator: Estimator, arms: Arms, entropy: int, trials: range) -> list[Estimate]:
    return [estimator(arms, np.random.default_rng([entropy, trial])) for trial in trials]
