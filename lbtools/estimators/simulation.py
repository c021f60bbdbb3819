"""Seeded trials of an estimator, and what they show."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from lbtools.estimators.arms import Arms
from lbtools.estimators.estimator import Estimate, Estimator, Seed, generator
from lbtools.estimators.planning.sizes import count, refuse_if_too_large, short
from lbtools.estimators.planning.targets import between_0_and_1, checked_eps, true_value
from lbtools.laws.law import Law
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Number, exact

MAX_TRIALS = 10**7
_MOST_TASKS = 256  # trials are sent to workers in at most this many batches

Mapper = Callable[[Callable[[range], list[Estimate]], Sequence[range]], Iterable[Any]]


@dataclass(frozen=True)
class Simulation:
    """The estimates of independent runs, beside the true value and the accuracy `eps` that counts as success."""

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
        return len(self.estimates)

    @property
    def errors(self) -> tuple[float, ...]:
        return tuple(estimate.value - self.truth for estimate in self.estimates)

    @property
    def bias(self) -> float:
        return math.fsum(self.errors) / self.trials

    @property
    def rmse(self) -> float:
        return math.hypot(*self.errors) / math.sqrt(self.trials)

    @property
    def failures(self) -> int:
        return sum(abs(error) > self.eps for error in self.errors)

    @property
    def failure_rate(self) -> float:
        return self.failures / self.trials

    @property
    def mean_pulls(self) -> float:
        return sum(estimate.pulls for estimate in self.estimates) / self.trials

    def failure_interval(self, confidence: Number = 0.95) -> tuple[float, float]:
        """The two-sided Clopper–Pearson interval for the failure probability."""
        tail = (1 - float(between_0_and_1(confidence, "confidence"))) / 2
        failures, successes = self.failures, self.trials - self.failures
        return (
            float(special.betaincinv(failures, successes + 1, tail)) if failures else 0.0,
            float(special.betainccinv(failures + 1, successes, tail)) if successes else 1.0,
        )


def simulate(
    estimator: Estimator,
    arms: Law | Arms,
    eps: Number,
    trials: int = 100,
    seed: Seed = 0,
    *,
    truth: Number | None = None,
    mapper: Mapper = map,
) -> Simulation:
    """Run an estimator `trials` times on a law, or on your own arms if you give the `truth`.

    Each trial has its own random stream, so any `mapper` that keeps order, such as a pool's map, gives the same result.

    >>> import lbtools as lb
    >>> estimator = lb.UniformEstimator(lb.Mean(), n=1000, m=1)
    >>> lb.simulate(estimator, lb.Uniform(0, 1), eps=0.2, trials=50).failures
    0
    """
    if not isinstance(estimator, Estimator):
        raise InputError(f"simulate needs an estimator such as UniformEstimator(Median(), n, m), not {estimator!r}")
    accuracy, trials = checked_eps(eps), count(trials, "trials")
    if trials > MAX_TRIALS:
        raise InputError(f"trials must be at most {short(MAX_TRIALS)}, not {short(trials)}")
    if truth is not None:
        value = float(exact(truth, name="truth"))
    elif isinstance(arms, Law):
        value = float(true_value(estimator.functional, arms, accuracy))
    else:
        raise InputError("the true value cannot be computed from your own arms; give it as truth=")
    refuse_if_too_large(estimator.arms, estimator.memory)
    entropy = int(generator(seed).integers(2**63))
    step = -(-trials // _MOST_TASKS)
    batches = [range(start, min(start + step, trials)) for start in range(0, trials, step)]
    results = mapper(partial(_run_trials, estimator, arms, entropy), batches)
    return Simulation(value, float(accuracy), tuple(estimate for batch in results for estimate in batch))


def _run_trials(estimator: Estimator, arms: Law | Arms, entropy: int, trials: range) -> list[Estimate]:
    return [estimator(arms, np.random.default_rng([entropy, trial])) for trial in trials]
