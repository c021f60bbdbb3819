"""What the multilevel estimators with a pilot share: its run, and the report of their levels."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from fractions import Fraction

import scipy

from lbtools.estimators.arms import Bandit, gaussian_law
from lbtools.estimators.estimator import Estimator
from lbtools.estimators.order_statistics import observe, order_statistics
from lbtools.estimators.planning.quadrature import digits_for, float_quantiles, middle, observed_law
from lbtools.estimators.planning.sizes import count, least
from lbtools.estimators.planning.targets import Target, ranks
from lbtools.laws.coercion import LawLike
from lbtools.laws.law import Law
from lbtools.numerics.errors import InputError

_PILOT_SHARE = 0.1  # of delta


@dataclass(frozen=True)
class Level:
    """One level of a multilevel estimator on a given law. Its variance and cost are per arm."""

    pulls: int
    arms: int
    variance: float
    cost: float


@dataclass(frozen=True)
class Multilevel(Estimator):
    pilot: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.pilot is not None:
            if not isinstance(self.pilot, tuple | list) or len(self.pilot) != 2:
                raise InputError(f"pilot must be a pair (n, m), not {self.pilot!r}")
            object.__setattr__(self, "pilot", (count(self.pilot[0], "pilot n"), count(self.pilot[1], "pilot m")))

    def levels(self, law: LawLike) -> tuple[Level, ...]:
        """The levels on Gaussian arms, by quadrature. Σ variance/arms is the variance of the telescoped sum."""
        return self._tabulate(gaussian_law(law, "levels"))

    @abstractmethod
    def _tabulate(self, law: Law) -> tuple[Level, ...]: ...

    @property
    def _pilot(self) -> tuple[int, int]:
        """By default about n pulls, split so that the pilot's error is of order m^(−2/3), well under m^(−1/2)."""
        if self.pilot is not None:
            return self.pilot
        m = min(self.m, math.ceil(2 * self.m ** (2 / 3)))
        return max(-(-self.n // m), min(self.n, 64 * math.isqrt(self.m))), m

    def _run_pilot(self, bandit: Bandit) -> list[float]:
        n, m = self._pilot
        return order_statistics(observe(bandit, n, m), ranks(self._levels, n))

    def _pilot_errors(self, law: Law) -> list[tuple[float, float]]:
        """The bias and the variance of each pilot quantile, to first order."""
        n, m = self._pilot
        observed = observed_law(law, m)
        errors = []
        for level, guess in zip(self._levels, float_quantiles(observed, self._levels), strict=True):
            digits = digits_for(1 / m, guess)
            shortfall = float(level - middle(observed.cdf(middle(law.quantile(level, digits=digits)), digits=digits)))
            density = float(observed.density(guess, digits=6))
            if density < 1e-50:
                raise InputError(f"the law has no density at its {level}-quantile, so the pilot cannot find it")
            errors.append((shortfall / density, float(level * (1 - level)) / density**2 / n))
        return errors

    def _expected_pulls(self, law: Law) -> Fraction:
        n, m = self._pilot
        return sum((level.arms * Fraction(level.cost) for level in self._tabulate(law)), Fraction(n * m))


def pulls_for_quantile(target: Target, error: float, within: float) -> int:
    """The m from which smoothing moves the CDF by at most c₁·error, at points `within` this of the quantile."""
    c1, c2, room = float(target["c1"]), float(target["c2"]), float(target["radius"]) - within
    # Noise that stays in the regular neighbourhood meets Taylor's theorem; the rest is a Gaussian tail.
    return least(lambda m: c2 / (2 * m) + math.erfc(room * math.sqrt(m / 2)) / 2 <= c1 * error)


def pilot_design(target: Target, error: float) -> tuple[int, int]:
    """A uniform design whose quantiles are off by at most `error`, half of it from bias and half from sampling."""
    alpha = float(target.level)
    deviations = -scipy.special.ndtri(_PILOT_SHARE * float(target.delta) / 4)
    n = alpha * (1 - alpha) * (2 * deviations / (float(target["c1"]) * error)) ** 2
    return math.ceil(n), pulls_for_quantile(target, error / 2, within=error)


def sampling_deviations(target: Target) -> float:
    """The standard deviations that must fit in the error allowed, with what the pilot leaves of delta."""
    return float(-scipy.special.ndtri((1 - _PILOT_SHARE) * float(target.delta) / 2))


def total_variance(levels: tuple[Level, ...]) -> float:
    return float(sum(Fraction(level.variance) / level.arms for level in levels))
