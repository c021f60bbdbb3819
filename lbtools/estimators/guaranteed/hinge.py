"""A trimmed mean for ε⁻² pulls, up to logarithms, on every law whose two quantiles are bounded.

The integral of the quantile function up to u is Λ(u) = max over a of u·a − E(a − X)₊. The hinge (a − x)₊ is
1-Lipschitz in x, so its mean telescopes over 1, 4, 16, … pulls with no help from a density.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist
from typing import Self

import numpy as np

from lbtools.estimands.assumptions import Assumption
from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Bandit, Floats
from lbtools.estimators.guaranteed.guarantee import Guaranteed, Sizes, chebyshev, ladder, most_steps, whole
from lbtools.estimators.planning.quadrature import clipped_variance, float_quantiles, observed_law
from lbtools.estimators.planning.risk import normal_risk, smoothing_bias
from lbtools.estimators.planning.sizes import CHUNK, chunks
from lbtools.estimators.planning.targets import Kind, Target, levels_of
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.numerics.enclosure import sqrt
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, Exact, Number, exact, positive

_SCORES = np.array([NormalDist().inv_cdf((rank + 0.5) / 24) for rank in range(24)])
_SCORES /= _SCORES.std()
_RANKS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class HingeTrimmedMean(Guaranteed):
    """A trimmed mean, from a multilevel estimate of E(a − X)₊ on a grid of a. It needs no density and no pilot.

    Level l gives n/4^l arms 4^l pulls each, whatever they show, so the design is not adaptive. `guarantee` proves its
    risk and its cost, of order ε⁻²·log²(1/ε). Of `RegularTrimming` it uses only c4, and it holds for every law whose
    two quantiles lie in [−c4, c4], and for every noise of mean 0 and variance at most 1, Bernoulli arms included.

    Args:
        functional: A mean trimmed at both ends, such as `TrimmedMean("1/4")`.
        n: The arms of the first level.
        m: The pulls of an arm of the last level.
        bound: Both quantiles must lie in [−bound, bound]. What is seen beyond is moved to the nearer end.

    Raises:
        InputError: The functional is not trimmed at both ends, or a size is not positive.

    Examples:
        >>> import lbtools as lb
        >>> estimator = lb.HingeTrimmedMean(lb.TrimmedMean("1/4"), n=10**6, m=4096, bound=2)
        >>> round(estimator(lb.Discrete([0, 1, 100], ["1/4", "1/2", "1/4"]), seed=0).value, 1)
        1.0
    """

    bound: Number

    _estimates = (Kind.TRIMMED,)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "bound", positive(self.bound, "bound"))

    @classmethod
    def for_accuracy(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        *,
        assumption: Assumption | None = None,
        law: LawLike | None = None,
    ) -> Self:
        """The plan of `guarantee`, from an assumption's c4 or from the quantiles of a law, which may have atoms."""
        cls._require(functional)
        if law is None:
            return super().for_accuracy(functional, eps, delta, assumption=assumption)
        source = as_law(law, "law")
        target = Target.of_class(functional, eps, delta, assumption, c4=bound_for(functional, source))
        _require_within(functional, source, target["c4"])
        return cls(functional, **cls._design(target))

    @classmethod
    def _design(cls, target: Target) -> Sizes:
        # Each Λ may err by this. It is shared out: 1/4 to the bias and the grid, 3/4 to sampling.
        error, bound = target.kept * target.eps / 2, target["c4"]
        m = whole((5 / (2 * error)) ** 2)
        n = whole(_largest_square(bound, m) / (9 * target.delta / 10 * (3 * error / 4) ** 2))
        return {"n": n, "m": m, "bound": bound}

    @classmethod
    def _bounds(cls, target: Target, n: Exact, m: Exact, bound: Exact) -> tuple[Exact, Exact]:
        # The noise of m pulls moves the hinge's mean by at most 1/(2√m), and the grid costs at most 1/(8√m).
        margin = target.kept * target.eps / 2 - 5 / (8 * sqrt(m))
        failure = chebyshev(_largest_square(bound, m) / n, margin) if bound >= target["c4"] else ONE
        return failure, (most_steps(m) + 1) * n + 7 * m / 3

    @property
    def arms(self) -> int:
        return sum(self._counts)

    @property
    def memory(self) -> int:
        return 48 * self._cells + 64 * CHUNK

    @property
    def _counts(self) -> list[int]:
        return [-(-self.n >> 2 * level) for level in range(len(ladder(self.m)))]

    @property
    def _cells(self) -> int:
        return math.ceil(8 * exact(self.bound) * (math.isqrt(self.m) + 1))

    def _run(self, bandit: Bandit) -> float:
        hinges = _Hinges(float(self.bound), self._cells)
        for level, arms in enumerate(self._counts):
            for size in chunks(arms):
                for sign, means in self._terms(bandit, size, level):
                    hinges.add(means, sign / arms)
        low, high = map(float, self._levels)
        return (hinges.conjugate(high) - hinges.conjugate(low)) / (high - low)

    def _terms(self, bandit: Bandit, size: int, level: int) -> list[tuple[int, Floats]]:
        """The means of new arms after this level's pulls, and with the opposite sign after those of the one before."""
        pull, everyone = bandit.draw(size), np.arange(size)
        if level == 0:
            return [(1, pull(everyone, 1))]
        before, after = ladder(self.m)[level - 1 : level + 1]
        coarse = pull(everyone, before)
        return [(-1, coarse), (1, coarse + (pull(everyone, after - before) - coarse) * (1 - before / after))]

    def _expected_pulls(self, law: Law) -> int:
        return sum(arms * pulls for arms, pulls in zip(self._counts, ladder(self.m), strict=True))

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        totals = ladder(self.m)
        _require_within(self.functional, law, exact(self.bound))
        # To first order the estimate is the telescoped mean of X moved to the nearest point between the quantiles.
        low, high = float_quantiles(law, self._levels)
        variance = Fraction(clipped_variance(observed_law(law, 1), low, high))
        means = law.floats.ppf(_RANKS)[:, None, None]
        for level in range(1, len(totals)):
            root = math.sqrt(totals[level])
            ends, late = ((low - means) * root, (high - means) * root), _SCORES[:, None]
            early = late + _SCORES * math.sqrt(totals[level] / totals[level - 1] - 1)
            spread = float(np.var(np.clip(late, *ends) - np.clip(early, *ends)))
            variance += Fraction(spread) / totals[level] * self.n / self._counts[level]
        bias = smoothing_bias(self.functional, law, self.m, eps)
        return normal_risk(bias, float(variance / (self._levels[1] - self._levels[0]) ** 2), eps).failure(self.n)


class _Hinges:
    """A weighted sum of hinges a ↦ (a − x)₊, on an even grid of a from −bound to bound."""

    def __init__(self, bound: float, cells: int) -> None:
        self._grid = np.linspace(-bound, bound, cells + 1)
        self._weights, self._moments = np.zeros(cells + 1), np.zeros(cells + 1)

    def add(self, points: Floats, weight: float) -> None:
        start, end, size = self._grid[0], self._grid[-1], len(self._grid)
        points = points.clip(start, end)
        places = np.ceil((points - start) * ((size - 1) / (end - start))).astype(np.intp).clip(0, size - 1)
        self._weights += weight * np.bincount(places, minlength=size)
        self._moments += weight * np.bincount(places, points, size)

    def conjugate(self, level: float) -> float:
        """The largest value of level·a less the sum."""
        return float((self._grid * (level - self._weights.cumsum()) + self._moments.cumsum()).max())


def _largest_square(bound: Exact, m: Exact) -> Exact:
    """n times the mean square of the estimated hinge's largest error over all a."""
    # The first level's terms span 2·bound, and those of level l have mean square at most 3/4^l. Symmetrising costs a
    # factor 4, and leaves a random walk in the order of a, whose maximum costs a factor 2 by Lévy's inequality.
    return 8 * (4 * bound**2 + 3 * most_steps(m))


def bound_for(functional: Functional, law: Law) -> Exact:
    """A multiple of 1/8 beyond both quantiles of a law."""
    HingeTrimmedMean._require(functional)
    return exact(max(math.floor(8 * abs(law.quantile(level)).upper) for level in levels_of(functional)) + 1) / 8


def _require_within(functional: Functional, law: Law, bound: Exact) -> None:
    for level in levels_of(functional):
        if abs(end := law.quantile(level)) > bound:
            raise InputError(f"the {level}-quantile of the law, {end.format(6)}, is beyond the bound {bound}")
