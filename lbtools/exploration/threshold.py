"""The noise threshold of a pair: the σ at which smoothing has halved the divergence between its laws."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from lbtools.bounds.pair import Pair
from lbtools.distances import hellinger2, kl, wasserstein
from lbtools.laws import Law
from lbtools.numerics.enclosure import Enclosure, exp, log
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import Exact, exact

_DIGITS = 7


def closer_direction(pair: Pair) -> tuple[Law, Law, Enclosure]:
    """The laws in the order whose unsmoothed KL is the smaller, and that KL."""
    return min(((p, q, kl(p, q, digits=_DIGITS)) for p, q in pair.directions), key=lambda found: found[2].upper)


def sigma_at(log_sigma: float) -> Exact:
    return exact(exp(Enclosure.of(log_sigma)).format(10))


class Thresholds:
    """Estimates for the members of one family in turn; each search starts from what the last one found."""

    def __init__(self, tolerance: float = 2e-5) -> None:
        self.tolerance = tolerance
        self.offset: float | None = None  # from the upper bound on log σ to the last threshold

    def __call__(self, pair: Pair) -> Enclosure:
        """Where KL is infinite without noise, the squared Hellinger distance stands in for it."""
        p, q, sharp = closer_direction(pair)
        divergence: Callable[..., Enclosure] = hellinger2 if sharp.is_infinite else kl
        half = (hellinger2(p, q, digits=_DIGITS) if sharp.is_infinite else sharp) / 2
        if not half > 0:
            raise PrecisionError("the two laws cannot be told apart")

        @cache
        def excess(t: float) -> float:
            return float(log(divergence(p, q, sigma=sigma_at(t), digits=_DIGITS) / half))

        # Both divergences are at most W₂²/2σ², so this σ is past the threshold.
        transport = wasserstein(p, q, 2, digits=_DIGITS)
        bound = 0.0 if transport.is_infinite else float(log(transport / half**0.5))
        start, step = (
            (bound, 1.0) if self.offset is None else (bound + self.offset - self.tolerance / 2, self.tolerance)
        )
        root = _root(excess, start, step, self.tolerance)
        self.offset = root - bound
        margin = math.exp(2 * self.tolerance)
        return exp(Enclosure.of(root)) * Enclosure(1 / margin, margin, certified=False)


def _root(falling: Callable[[float], float], start: float, step: float, tolerance: float) -> float:
    from scipy.optimize import brentq

    side = 1 if falling(start) > 0 else -1
    while step < 5000:
        end = start + side * step
        if falling(end) * side <= 0:
            return (start + end) / 2 if step <= tolerance else float(brentq(falling, start, end, xtol=tolerance))
        start, step = end, min(30 * step, max(1, 2 * step))
    raise PrecisionError("no σ was found at which the divergence halves")
