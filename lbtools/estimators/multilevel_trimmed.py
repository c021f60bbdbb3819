"""A trimmed mean for ε⁻² pulls.

With a and b the two quantiles, (α₂ − α₁)·g = E clip(X, a, b) − α₁a − (1 − α₂)b, and the right side is stationary in
a and b, so pilot quantiles good to √ε serve. The expectation is telescoped over t = 1, 2, 4, ..., m pulls. A level
averages clip(mean of t pulls) less the average of clip over the two halves of the same pulls, which is zero unless the
halves fall on either side of a or b. Its variance is of order t^(−3/2) and its cost is t, so the sum over levels of
√(variance·cost) converges.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy

from lbtools.estimands.assumptions import Assumption
from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Bandit
from lbtools.estimators.multilevel import Level, Multilevel, pilot_design, sampling_deviations, total_variance
from lbtools.estimators.planning.quadrature import (
    clipped_variance,
    digits_for,
    float_quantiles,
    middle,
    normal_miss,
    observed_law,
    observed_masses,
)
from lbtools.estimators.planning.sizes import chunks, least
from lbtools.estimators.planning.targets import Kind, Target, true_value
from lbtools.laws.coercion import LawLike
from lbtools.laws.law import Law
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number

_GAPS = np.arange(0.05, 6, 0.1)  # |D|/σ, where the two halves have means Y ± D and D is N(0, σ²)
_GAP_WEIGHTS = 0.2 * np.exp(-_GAPS * _GAPS / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class MultilevelTrimmedMean(Multilevel):
    """A multilevel estimator of a trimmed mean: n arms pulled once, down to a few pulled m times. m is a power of 2.

    Its plans take the error to be normal, and are not certified. `HingeTrimmedMean` has a guarantee, at a larger cost.

    Args:
        functional: A mean trimmed at both ends, such as `TrimmedMean("1/4")`.
        n: The arms of the first level.
        m: The pulls of an arm of the last level.
        pilot: The (n, m) of the uniform run that locates the two quantiles first.

    Raises:
        InputError: The functional is not trimmed at both ends, a size is not positive, or m is no power of 2.

    Examples:
        >>> import lbtools as lb
        >>> estimator = lb.MultilevelTrimmedMean(lb.TrimmedMean("1/4"), n=100_000, m=16)
        >>> [(level.pulls, level.arms) for level in estimator.levels(lb.Exponential(1))]
        [(1, 100000), (2, 84090), (4, 35356), (8, 14866), (16, 6250)]
    """

    _estimates = (Kind.TRIMMED,)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.m.bit_count() != 1:
            raise InputError(f"m must be a power of 2, such as {1 << self.m.bit_length()}, not {self.m}")

    @classmethod
    def for_accuracy(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        *,
        assumption: Assumption | None = None,
        law: LawLike | None = None,
    ) -> MultilevelTrimmedMean:
        """An (eps, delta)-PAC plan for Assumption 4 on a fixed radius, from bounds on bias and variance."""
        cls._require(functional)
        target = Target.of(functional, eps, delta, assumption, law, reach=2)
        error = float((1 - 2 * target.level) * target.eps)
        c3, radius = float(target["c3"]), float(target["radius"])
        # The error is shared out: 1/8 to the pilot, 1/4 to the noise left after m pulls, 5/8 to sampling.
        pilot_error = min(radius / 2, math.sqrt(error / (4 * c3)))
        room = radius - pilot_error
        fewest = least(
            lambda m: c3 / (2 * m) + math.exp(-room * room * m / 2) / math.sqrt(2 * math.pi * m) <= error / 4
        )
        m = 1 << (fewest - 1).bit_length()
        width = float(target.constants.get("width") or 2 * target["c4"]) + 2 * pilot_error
        bounds = [width**2 / 4] + [
            min(width**2 / 4, 1 / (4 * t), 0.532 * c3 * t**-1.5 + 4 / t * scipy.special.ndtr(-room * math.sqrt(t / 2)))
            for t in _totals(m)[1:]
        ]
        variance = sum(bound / share for bound, share in zip(bounds, _shares(m), strict=True))
        deviation = (5 / 8) * error / sampling_deviations(target)
        n = math.ceil(Fraction(variance) / Fraction(deviation) ** 2)
        return cls(functional, n, m, pilot_design(target, pilot_error))

    @property
    def arms(self) -> int:
        return sum(self._counts) + self._pilot[0]

    @property
    def memory(self) -> int:
        return 16 * self._pilot[0]

    @property
    def _counts(self) -> list[int]:
        return [math.ceil(self.n * Fraction(share)) for share in _shares(self.m)]

    def _run(self, bandit: Bandit) -> float:
        low, high = self._run_pilot(bandit)
        clipped_mean = 0.0
        for pulls, count in zip(_totals(self.m), self._counts, strict=True):
            for size in chunks(count):
                pull, everyone = bandit.draw(size), np.arange(size)
                if pulls == 1:
                    terms = pull(everyone, 1).clip(low, high)
                else:
                    first, second = pull(everyone, pulls // 2), pull(everyone, pulls // 2)
                    terms = ((first + second) / 2).clip(low, high) - (
                        first.clip(low, high) + second.clip(low, high)
                    ) / 2
                clipped_mean += float(terms.sum()) / count
        below, upto = map(float, self._levels)
        return (clipped_mean - below * low - (1 - upto) * high) / (upto - below)

    def _tabulate(self, law: Law) -> tuple[Level, ...]:
        low, high = float_quantiles(observed_law(law, self._pilot[1]), self._levels)
        totals = _totals(self.m)
        variances = [clipped_variance(observed_law(law, 1), low, high)]
        variances += [_antithetic_variance(law, t, low, high) for t in totals[1:]]
        return tuple(map(Level, totals, self._counts, variances, map(float, totals)))

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        truth = true_value(self.functional, law, eps)
        final, kept = observed_law(law, self.m), float(self._levels[1] - self._levels[0])
        # With the observed law's own quantiles the mean of the estimate would be that law's trimmed mean.
        bias = kept * float(middle(self.functional(final, digits_for(eps, float(truth)))) - truth)
        variance = total_variance(self._tabulate(law))
        densities = final.floats.pdf(np.array(float_quantiles(final, self._levels)))
        for sign, density, (shift, spread) in zip((1, -1), densities, self._pilot_errors(law), strict=True):
            # A pilot that is off by d adds ±density·d²/2.
            bias += sign * density * (shift * shift + spread) / 2
            variance += density**2 * (shift * shift * spread + spread * spread / 2)
        allowed = kept * float(eps)
        return normal_miss(bias / allowed, math.sqrt(variance) / allowed)


def _totals(m: int) -> list[int]:
    return [1 << level for level in range(m.bit_length())]


def _shares(m: int) -> list[float]:
    """The arms of each level over those of the first: in proportion to √(variance/cost)."""
    return [min(1.0, 2 * t**-1.25) for t in _totals(m)]


def _antithetic_variance(law: Law, pulls: int, low: float, high: float) -> float:
    """The variance of ((|D| − |Y − high|)₊ − (|D| − |Y − low|)₊)/2, where Y is the mean of so many pulls."""
    sigma = 1 / math.sqrt(pulls)
    width = (high - low) / sigma
    # One end at 0, with the half of the line that is nearer to it, and the other end at +width.
    edges = np.linspace(-6, min(6, width / 2), 121)
    cells = (edges[1:] + edges[:-1]) / 2
    own, other = (np.maximum(0, _GAPS - np.abs(cells - end)[:, None]) for end in (0, width))

    def moments(centre: float, side: int) -> tuple[float, float]:
        masses = observed_masses(law, pulls, centre, (side * edges)[::side])[::side]
        terms = side * (other - own) / 2
        return float(masses @ terms @ _GAP_WEIGHTS), float(masses @ (terms * terms) @ _GAP_WEIGHTS)

    mean, square = np.add(moments(low, 1), moments(high, -1))
    return float(sigma * sigma * (square - mean * mean))
