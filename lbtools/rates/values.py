"""The kinds of value that a check accepts, and the evidence that each carries."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist, fmean, stdev
from typing import Any, Self

import mpmath

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, exact

LEVEL = 0.999
"""The confidence level of a statistical verdict, unless another is asked for."""


def normal_quantile(level: float) -> float:
    """How many standard errors a two-sided interval of this level spans."""
    return NormalDist().inv_cdf((1 + level) / 2)


def _require_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"a confidence level lies strictly between 0 and 1, not {level}")


@dataclass(frozen=True)
class ConfidenceInterval:
    """An interval from a simulation, which covers the true value with probability `level`.

    A check that compares one has the evidence "statistical".

    Args:
        lower: Its lower end.
        upper: Its upper end.
        level: The probability of covering.

    Raises:
        InputError: If the ends are out of order, or the level is not strictly between 0 and 1.

    Examples:
        >>> print(ConfidenceInterval(0.01, 0.05))
        [0.01, 0.05] at 99.9%
    """

    lower: float
    upper: float
    level: float = LEVEL

    def __post_init__(self) -> None:
        _require_level(self.level)
        if not self.lower <= self.upper:
            raise InputError(f"a confidence interval needs lower <= upper, not [{self.lower}, {self.upper}]")

    @classmethod
    def of_proportion(cls, count: int, trials: int, level: float = LEVEL) -> Self:
        """The Clopper-Pearson interval for an event seen `count` times in `trials`.

        Raises:
            InputError: Unless 0 ≤ count ≤ trials are whole numbers, with at least one trial.

        Examples:
            >>> print(ConfidenceInterval.of_proportion(0, 100, level=0.95))
            [0, 0.03622] at 95%
        """
        from scipy.special import betaincinv  # scipy.stats has the interval, but is slow to import

        _require_level(level)
        if not (trials > 0 and 0 <= count <= trials and count == int(count) and trials == int(trials)):
            raise InputError(f"a proportion needs 0 <= count <= trials and a trial, not {count} of {trials}")
        count, trials, tail = int(count), int(trials), (1 - level) / 2
        lower = betaincinv(count, trials - count + 1, tail) if count else 0
        upper = betaincinv(count + 1, trials - count, 1 - tail) if count < trials else 1
        return cls(float(lower), float(upper), level)

    def __str__(self) -> str:
        return f"[{self.lower:.4g}, {self.upper:.4g}] at {100 * self.level:.6g}%"


@dataclass(frozen=True)
class Noisy:
    """A simulated value with its standard error, taken to be normal. A pair (value, stderr) means the same.

    A check or a rate that rests on one has the evidence "statistical".

    Args:
        value: The estimate.
        stderr: Its standard error.

    Raises:
        InputError: If either is not finite, or the error is negative.

    Examples:
        >>> print(Noisy(1.0, 0.1).interval(0.95))
        [0.804, 1.196] at 95%
    """

    value: float
    stderr: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.value) and math.isfinite(self.stderr) and self.stderr >= 0):
            raise InputError(f"a noisy value needs a finite value and stderr >= 0, not {self.value} ± {self.stderr}")

    @classmethod
    def mean_of(cls, samples: Iterable[float]) -> Self:
        """The mean of independent samples.

        Raises:
            InputError: If there are fewer than two, or one is not finite.

        Examples:
            >>> Noisy.mean_of([1, 3])
            Noisy(value=2.0, stderr=1.0)
        """
        values = [float(sample) for sample in samples]
        if len(values) < 2 or not all(map(math.isfinite, values)):
            raise InputError("a standard error needs at least two samples, all finite")
        return cls(fmean(values), stdev(values) / math.sqrt(len(values)))

    def interval(self, level: float = LEVEL) -> ConfidenceInterval:
        """The normal confidence interval of this level."""
        _require_level(level)
        margin = normal_quantile(level) * self.stderr
        return ConfidenceInterval(self.value - margin, self.value + margin, level)


Quantity = Exact | Enclosure | Noisy | ConfidenceInterval


def quantity(value: Any, name: str) -> Quantity:
    """Sort out what a user's code computed. A float here is the outcome of a computation, so it is not exact."""
    if isinstance(value, Exact | Enclosure | Noisy | ConfidenceInterval):
        return value
    if isinstance(value, tuple) and len(value) == 2:
        return Noisy(float(value[0]), float(value[1]))
    if value is None or isinstance(value, bool):
        raise InputError(f"{name} must be a number, an enclosure or a pair (value, stderr), not {value}")
    if getattr(value, "shape", None) == ():
        value = value.item()
    if hasattr(value, "_mpf_") and not hasattr(value, "free_symbols"):
        return _uncertified(value, name)
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        return _uncertified(float(value), name)
    return exact(value, name=name)


class NotANumber(InputError):
    """A computation returned NaN."""


def _uncertified(value: Any, name: str) -> Enclosure:
    if mpmath.isnan(value):
        raise NotANumber(f"{name} is NaN")
    return Enclosure.of(value)


def log_abs(value: mpmath.mpf) -> float:
    """log|value| as a float, also for values far outside the range of one."""
    parts = mpmath.libmp.mpf_abs(value._mpf_)
    return float(mpmath.libmp.to_float(mpmath.libmp.mpf_log(parts, 64)))
