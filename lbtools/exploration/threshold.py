"""The noise threshold of a pair: the σ at which smoothing has halved the divergence between its laws."""

from __future__ import annotations

import math
from collections.abc import Callable

from lbtools.bounds.pair import Pair
from lbtools.distances import hellinger2, kl, wasserstein
from lbtools.laws import Law
from lbtools.noise import Noise
from lbtools.numerics.enclosure import Enclosure, exp, log
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import Exact, exact

_DIGITS = 7
_TOLERANCE = 2e-5  # in log σ


def closer_direction(pair: Pair, noise: Noise | None = None) -> tuple[Law, Law, Enclosure]:
    """The laws in the order whose KL is the smaller, and that KL."""
    both = ((p, q, kl(p, q, digits=_DIGITS, noise=noise)) for p, q in pair.directions)
    return min(both, key=lambda found: found[2].upper)


def sigma_at(log_sigma: float) -> Exact:
    return exact(exp(Enclosure.of(log_sigma)).format(10))


class Thresholds:
    """Estimates for the members of one family in turn; each search starts from what the last one found."""

    def __init__(self) -> None:
        self._offset = 0.0  # from the upper bound on log σ to the last threshold
        self._slope: float | None = None  # of log divergence against log σ there

    def __call__(self, pair: Pair) -> Enclosure:
        """Where KL is infinite without noise, the squared Hellinger distance stands in for it."""
        p, q, divergence, half, bound = _setting(pair)

        def excess(t: float) -> float:
            return float(log(divergence(p, q, sigma=sigma_at(t), digits=_DIGITS) / half))

        root, self._slope = _root(excess, bound + self._offset, self._slope)
        self._offset = root - bound
        margin = math.exp(2 * _TOLERANCE)
        return exp(Enclosure.of(root)) * Enclosure(1 / margin, margin, certified=False)

    def guess(self, pair: Pair) -> tuple[Law, Law, float]:
        """The laws in the closer direction, and roughly the logarithm of their threshold, with no search."""
        p, q, _, _, bound = _setting(pair)
        return p, q, bound + self._offset


def _setting(pair: Pair) -> tuple[Law, Law, Callable[..., Enclosure], Enclosure, float]:
    p, q, sharp = closer_direction(pair)
    half = (hellinger2(p, q, digits=_DIGITS) if sharp.is_infinite else sharp) / 2
    if not half > 0:
        raise PrecisionError("the two laws cannot be told apart")
    # Both divergences are at most W₂²/2σ², so this σ is past the threshold.
    transport = wasserstein(p, q, 2, digits=_DIGITS)
    bound = 0.0 if transport.is_infinite else float(log(transport / half**0.5))
    return p, q, hellinger2 if sharp.is_infinite else kl, half, bound


def _root(falling: Callable[[float], float], t: float, slope: float | None) -> tuple[float, float | None]:
    """The root and the slope there, by secants kept inside a bracket.

    Each value is costly, and scipy's solvers cannot start from a known slope, with which one value is often enough.
    """
    below, above, reach, before = -math.inf, math.inf, 1.0, None
    for _ in range(80):
        value = falling(t)
        below, above = (t, above) if value > 0 else (below, t)
        if before and (secant := (value - before[1]) / (t - before[0])) < 0:
            slope = secant
        step = -value / slope if slope else math.copysign(reach, value)
        # A secant through a far point may be much too steep, and so make a poor step look small.
        if (abs(step) < _TOLERANCE and abs(value) < 10 * _TOLERANCE) or above - below < _TOLERANCE:
            return min(max(t + step, below), above), slope
        if abs(step) >= reach:
            step, reach = math.copysign(reach, step), 2 * reach
        if reach > 5000:
            break
        stalls = before and abs(value) > abs(before[1]) / 2 and above - below < math.inf
        before, t = (t, value), t + step if below < t + step < above and not stalls else (below + above) / 2
    raise PrecisionError("no σ was found at which the divergence halves")
