"""A quantile for ε⁻² pulls, up to logarithms.

The method is multilevel Monte Carlo with adaptive inner sampling, after Giles and Haji-Ali (arXiv:1802.05016). Let p
be a pilot quantile, Y_l an arm's mean after t_l pulls, and s_l² = 1/t_l − 1/m the variance left between Y_l and the
final mean. Then h_l = Φ((p − Y_l)/s_l) predicts whether the final mean will be below p, and errs only for arms within
about s_l of p. Level l takes fewer arms than level l − 1, and pulls only those that are still near p. The arms of the
last level give an empirical CDF; each earlier level corrects it by a difference of two averages of h_l, whose mean is
zero. Every level then has variance of order s_l and cost of order 1/s_l per arm, so each costs the same.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
import scipy

from lbtools.estimands.assumptions import Assumption
from lbtools.estimands.functionals import Functional
from lbtools.estimators.arms import Bandit, Floats
from lbtools.estimators.multilevel import (
    Level,
    Multilevel,
    pilot_design,
    pulls_for_quantile,
    sampling_deviations,
    total_variance,
)
from lbtools.estimators.order_statistics import order_statistics
from lbtools.estimators.planning.quadrature import (
    cell_masses,
    digits_for,
    middle,
    normal_miss,
    observed_law,
    observed_masses,
)
from lbtools.estimators.planning.sizes import chunks
from lbtools.estimators.planning.targets import Kind, Target, true_value
from lbtools.laws.coercion import LawLike
from lbtools.laws.law import Law
from lbtools.numerics.exact.number import Exact, Number

_EDGES = np.linspace(-6, 6, 121)  # in units of s_l; beyond, the predictor's squared error is under 1e-6
_CELLS = (_EDGES[1:] + _EDGES[:-1]) / 2


@dataclass(frozen=True)
class MultilevelQuantile(Multilevel):
    """A multilevel estimator of a quantile: n arms at the first level, and m pulls of the few that reach the last.

    Its plans take the error to be normal, and are not certified. `SecantQuantile` has a guarantee, at a larger cost.

    Args:
        functional: A quantile strictly inside (0, 1), such as `Median()`.
        n: The arms of the first level.
        m: The pulls of an arm that reaches the last level.
        pilot: The (n, m) of the uniform run that locates the quantile first.

    Raises:
        InputError: The functional is no such quantile, or a size is not a whole number of at least 1.

    Examples:
        >>> import lbtools as lb
        >>> estimator = lb.MultilevelQuantile(lb.Median(), n=100_000, m=64)
        >>> [(level.pulls, level.arms) for level in estimator.levels(lb.Exponential(1))]
        [(4, 100000), (8, 50000), (16, 35356), (32, 25000), (64, 17678)]
    """

    _estimates = (Kind.QUANTILE,)

    @classmethod
    def for_accuracy(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        *,
        assumption: Assumption | None = None,
        law: LawLike | None = None,
    ) -> MultilevelQuantile:
        """An (eps, delta)-PAC plan for Assumption 2 on a fixed radius, from bounds on bias and variance."""
        cls._require(functional)
        target = Target.of(functional, eps, delta, assumption, law, reach=2)
        error, alpha = float(target.eps), float(target.level)
        c1, c2, radius = (float(target[name]) for name in ("c1", "c2", "radius"))
        m = pulls_for_quantile(target, error / 3, within=error)
        pilot_error = min(radius / 2, max(1 / math.sqrt(m), error))
        # Each level's remaining variance, for the thinnest density allowed and a point at eps from the quantile.
        offset = error + pilot_error / 2
        density = c1 + c2 * offset
        remaining = [
            min(1 / 3, s * (0.565 * density + 0.392 * c2 * s) + float(_squared_miss((radius - offset) / s)))
            + density * offset * min(1, 0.283 * offset / s)
            for s in _spreads(m)
        ]
        shares = _shares(m)
        variance = alpha * (1 - alpha) + sum(
            v * (1 / after - 1 / before) for v, before, after in zip(remaining, shares, shares[1:], strict=False)
        )
        deviation = (2 / 3) * c1 * error / sampling_deviations(target)
        n = math.ceil(Fraction(variance) / Fraction(deviation) ** 2)
        return cls(functional, n, m, pilot_design(target, pilot_error))

    @property
    def arms(self) -> int:
        return self.n + self._pilot[0]

    @property
    def memory(self) -> int:
        return 16 * max(self._counts[-1], self._pilot[0])

    @property
    def _counts(self) -> list[int]:
        """The arms that are taken to each level, if they stay near the pilot."""
        return [math.ceil(self.n * Fraction(share)) for share in _shares(self.m)]

    @property
    def _reach(self) -> float:
        """The window in units of s_l. It grows so that the arms dropped wrongly stay far fewer than √n."""
        return math.sqrt(max(9, math.log(self.n)))

    def _run(self, bandit: Bandit) -> float:
        pilot = self._run_pilot(bandit)[0]
        counts = self._counts
        correction = 0.0
        finals = []
        for depth, (taken, further) in enumerate(zip(counts, [*counts[1:], 0], strict=True)):
            # These arms enter the averages of h_l over counts[l] arms, and but for the last, over counts[l + 1] too.
            weights = [1 / counts[k] - (k < depth) / counts[k + 1] for k in range(min(depth + 1, len(counts) - 1))]
            for size in chunks(taken - further):
                means, sums = self._descend(bandit, size, depth, pilot)
                correction += float(np.dot(weights, sums))
                if not further:
                    finals.append(means)
        rank = math.ceil((float(self._levels[0]) - correction) * counts[-1])
        return order_statistics(np.concatenate(finals), [min(max(rank, 1), counts[-1])])[0]

    def _descend(self, bandit: Bandit, size: int, depth: int, pilot: float) -> tuple[Floats, list[float]]:
        """Take new arms to a level. Return their last means, and Σ h_l at each level short of m pulls."""
        pull = bandit.draw(size)
        totals = _totals(self.m)
        active = np.arange(size)
        last = pull(active, totals[0])
        means = last
        sums = []
        dropped_below = 0
        for level, spread in enumerate(_spreads(self.m)[: depth + 1]):
            scores = (pilot - means) / spread
            near = np.flatnonzero(np.abs(scores) <= self._reach)
            dropped_below += int(np.count_nonzero(scores > self._reach))
            sums.append(dropped_below + float(scipy.special.ndtr(scores[near]).sum()))
            if level < depth:
                active, means = active[near], means[near]
                more = totals[level + 1] - totals[level]
                means += (pull(active, more) - means) * (more / totals[level + 1])
                last[active] = means
        return last, sums

    def _tabulate(self, law: Law) -> tuple[Level, ...]:
        return self._tabulate_at(law, 0.0)

    def _tabulate_at(self, law: Law, distance: float) -> tuple[Level, ...]:
        """The levels of the estimated CDF at a given distance from the quantile."""
        alpha, quantile = float(self._levels[0]), float(self.functional(law))
        bias, variance = self._pilot_errors(law)[0]
        offset = math.sqrt((distance + abs(bias)) ** 2 + variance)
        final, totals = observed_law(law, self.m), _totals(self.m)
        spreads = np.array(_spreads(self.m))[:, None]
        # Given the final mean y, Y_l is N(y, s²) under every law, so E(1{y ≤ x} − h_l)² is one integral over y.
        remaining = cell_masses(final, quantile, spreads * _EDGES) @ _squared_miss(_CELLS)
        between = np.linspace(0, offset, 9)
        remaining += scipy.special.erf((between[1:] + between[:-1]) / (4 * spreads)) @ cell_masses(
            final, quantile, between
        )
        variances = -np.diff([alpha * (1 - alpha), *remaining, 0.0])
        costs = [float(totals[0])]
        for before, after in pairwise(totals):
            window = self._reach * math.sqrt(1 - before / self.m) * np.array([-1.0, 1.0])
            costs.append((after - before) * float(observed_masses(law, before, quantile + bias, window)[0]))
        return tuple(map(Level, totals, self._counts, map(float, variances), costs))

    def _failure_probability(self, law: Law, eps: Exact) -> float:
        truth, digits = true_value(self.functional, law, eps), digits_for(eps)
        final = observed_law(law, self.m)
        below, above = (
            float(middle(final.cdf(truth + side * eps, digits=digits)) - self._levels[0]) for side in (-1, 1)
        )
        # Arms that leave a window on one side and would have ended on the other. The two sides pull opposite ways.
        masses = cell_masses(final, float(truth), np.outer(_spreads(self.m), _EDGES))
        strays = masses.sum(axis=0) * scipy.special.ndtr(-self._reach - np.abs(_CELLS))
        bias = abs(above + below) / 2 + max(strays[_CELLS < 0].sum(), strays[_CELLS > 0].sum())
        margin = (above - below) / 2
        if margin <= 0:
            return 1.0
        return normal_miss(bias / margin, math.sqrt(total_variance(self._tabulate_at(law, float(eps)))) / margin)


def _totals(m: int) -> list[int]:
    """The pulls t_l: m halved until it is under 8. Coarser levels would add arms and save no pulls."""
    return [m >> k for k in reversed(range(max(1, m.bit_length() - 2)))]


def _spreads(m: int) -> list[float]:
    return [math.sqrt((m - t) / (t * m)) for t in _totals(m)[:-1]]


def _shares(m: int) -> list[float]:
    """The part of the arms that each level takes: in proportion to √(variance/cost), which is to s_l."""
    totals = _totals(m)
    return [1.0, *(math.sqrt(totals[0] / t) / 2 for t in totals[:-1])]


def _squared_miss(score: Floats | float) -> Floats:
    """E Φ(−|score| − Z)², the predictor's squared error. Its integral is 1/√π < 0.565; times |score|, < 0.392."""
    half = -np.abs(score) / math.sqrt(2)
    return np.asarray(np.maximum(0, scipy.special.ndtr(half) - 2 * scipy.special.owens_t(half, 1 / math.sqrt(3))))
