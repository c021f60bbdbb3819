"""A trimmed mean for ε^(−8/3) offline pulls, on every law that is regular on a fixed radius."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lbtools.estimators.arms import Bandit, Floats
from lbtools.estimators.guaranteed.guarantee import Guaranteed, Sizes, chebyshev, curvature, whole
from lbtools.estimators.planning.quadrature import digits_for, middle, observed_law
from lbtools.estimators.planning.risk import normal_risk, variance_per_arm
from lbtools.estimators.planning.sizes import chunks
from lbtools.estimators.planning.targets import Kind, Target, true_value
from lbtools.laws.law import Law
from lbtools.numerics.enclosure import sqrt
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact


@dataclass(frozen=True)
class DebiasedTrimmedMean(Guaranteed):
    """A trimmed mean from n arms with m pulls each, after one step of Richardson's extrapolation.

    With T_t the trimmed mean of the arms' averages over their first t pulls, it returns 2·T_m − T_(m/2), whose bias is
    of order m^(−3/2) and not 1/m. `guarantee` proves its risk and its cost, of order ε^(−8/3), for Gaussian arms and
    the class `RegularTrimming(alpha, c1=…, c2=…, c4=…, radius=…)`.

    Args:
        functional: A mean trimmed at both ends, such as `TrimmedMean("1/4")`.
        n: The arms.
        m: The pulls of each, an even number.

    Raises:
        InputError: The functional is not trimmed at both ends, a size is not positive, or m is odd.

    Examples:
        >>> import lbtools as lb
        >>> trimmed, law = lb.TrimmedMean("1/4"), lb.Exponential(1)
        >>> for kind in (lb.UniformEstimator, lb.DebiasedTrimmedMean):
        ...     print(round(abs(kind(trimmed, n=10**6, m=32)(law, seed=0).value - float(trimmed(law))), 2))
        0.01
        0.0
    """

    _estimates = (Kind.TRIMMED,)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.m % 2:
            raise InputError(f"m must be even, such as {self.m + 1}, not {self.m}")

    @classmethod
    def _design(cls, target: Target) -> Sizes:
        c1, radius, bend, error = target["c1"], target["radius"], curvature(target), target.kept * target.eps
        # The error is shared out: 1/4 and 1/8 to the two terms of the bias, 5/8 to sampling.
        fewest = max((16 * bend / error) ** "2/3", bend * sqrt(24 / (c1 * error)), 4 * bend / (c1 * radius))
        sampling = 9 * _reach(target) ** 2 / (3 * target.delta / 4 * (5 * error / 8) ** 2)
        return {"n": whole(max(sampling, 128 / (target.delta * (c1 * radius) ** 2))), "m": 2 * whole(fewest / 2)}

    @classmethod
    def _bounds(cls, target: Target, n: Exact, m: Exact) -> tuple[Exact, Exact]:
        c1, bend = target["c1"], curvature(target)
        # Noise σ lowers ∫F⁻¹ up to a quantile by σ²/2 times the density there, to within 2Bσ³/5 + B²σ⁴/4c₁.
        bias = 4 * bend / m ** "3/2" + 3 * bend**2 / (c1 * m**2)
        # Unless one of four sample quantiles strays by half the radius, each T errs by at most the area between two
        # CDFs over the reach, whose root mean square is at most reach/√n.
        strays = 4 * chebyshev(1 / (4 * n), c1 * target["radius"] / 2 - bend / m)
        return strays + chebyshev(9 * _reach(target) ** 2 / n, target.kept * target.eps - bias), n * m

    @property
    def memory(self) -> int:
        return 16 * self.n

    def _run(self, bandit: Bandit) -> float:
        halves, wholes, start = np.empty(self.n), np.empty(self.n), 0
        for size in chunks(self.n):
            pull, everyone, part = bandit.draw(size), np.arange(size), slice(start, start + size)
            halves[part] = pull(everyone, self.m // 2)
            wholes[part] = (halves[part] + pull(everyone, self.m // 2)) / 2
            start += size
        return self._extrapolated(self._trimmed(wholes), self._trimmed(halves))

    @staticmethod
    def _extrapolated(fine: float, coarse: float) -> float:
        return 2 * fine - coarse

    def _trimmed(self, means: Floats) -> float:
        """The trimmed mean of the sample's own law: the two means at the cuts count in part. It reorders `means`."""
        low, high = (level * self.n for level in self._levels)
        first, last = math.floor(low), math.ceil(high) - 1
        means.partition(sorted({first, last}))
        total = means[first : last + 1].sum() - float(low - first) * means[first] - float(last + 1 - high) * means[last]
        return float(total) / float(high - low)

    def _expected_pulls(self, law: Law) -> int:
        return self.n * self.m

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        truth, laws = true_value(self.functional, law, eps), [observed_law(law, t) for t in (self.m, self.m // 2)]
        # The two biases are of order 1/m and cancel to within eps, so floats must not round them first.
        fine, coarse = (middle(self.functional(seen, digits_for(eps, float(truth)))) for seen in laws)
        # 2·Y_m − Y_(m/2) is as noisy as Y_(m/2).
        variance = variance_per_arm(self.functional, laws[1] if self.m < 10**5 else law)
        return normal_risk(float(2 * fine - coarse - truth), variance, eps).failure(self.n)


def _reach(target: Target) -> Exact:
    """A bound on the size of every quantile that matters."""
    return target["c4"] + target["radius"] / 2
