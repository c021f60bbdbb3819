"""The share of arms that Algorithm 1 keeps after each round, by quadrature.

An arm that is near a threshold after round r was near it in the earlier rounds too, but for a deviation of more than
five standard deviations (2.7 as printed, at the very least). So the share after a round is the mass that the law of
the running means puts on that round's windows.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np
import scipy

from lbtools.estimators.planning.power_laws import PowerLaw
from lbtools.estimators.planning.quadrature import digits_for, middle, observed_law
from lbtools.laws.law import Law
from lbtools.measures.shape import Floats
from lbtools.numerics.exact.number import Exact

Round = tuple[int, float]  # the pulls that an active arm has had, and the half-width of the window

_TOLERANCE = 1e-6  # of the whole cost

# Trapezoid nodes for ∫₀^18 du under u = log(1 + e^x): they crowd at 0, where a power-law tail is singular.
_X = np.arange(-12, 18, 0.4)
_NODES, _LOG_WEIGHTS = np.logaddexp(0, _X), math.log(0.4 / math.sqrt(2 * math.pi)) - np.logaddexp(0, -_X)
_LEGENDRE = np.polynomial.legendre.leggauss(12)
_CHANCES, _CHANCE_WEIGHTS = (_LEGENDRE[0] + 1) / 2, _LEGENDRE[1] / 2


def active_shares(law: Law, levels: tuple[Exact, Exact], n: int, rounds: Sequence[Round]) -> list[float]:
    if not rounds:
        return []
    shares = np.zeros(len(rounds))
    inner = sorted({level for level in levels if 0 < level < 1})
    if inner:
        quantiles = {level: law.quantile(level, digits=digits_for(rounds[-1][1]) + 20) for level in inner}
        centres = {level: middle(quantile) for level, quantile in quantiles.items()}
        shares += _in_every_round(
            lambda pulls, window: _near_quantiles(observed_law(law, pulls), centres, Fraction(window)), rounds
        )
    for level in set(levels) - set(inner):
        tail = _Tail(law if level == 1 else law.scaled(-1), n, finest=1 / math.sqrt(rounds[-1][0]))
        shares += _in_every_round(tail.near_maximum, rounds)
    # The arms that set the thresholds are always kept.
    setters = len(set(levels)) / n
    return [min(1.0, setters + (1 - setters) * float(share)) for share in shares]


def _in_every_round(share: Callable[[int, float], float], rounds: Sequence[Round]) -> list[float]:
    """The shares, which fall from round to round. Few of a hundred rounds need computing."""
    windows, totals = dict(rounds), [pulls for pulls, _ in rounds]
    curve = PowerLaw(lambda pulls: share(pulls, windows[pulls]), _TOLERANCE)
    found = {index: curve(totals[index]) for index in (0, len(rounds) - 1)}
    negligible = _TOLERANCE * max(totals[0], totals[-1] * found[len(rounds) - 1])
    spans = [(0, len(rounds) - 1)]
    for low, high in spans:
        if totals[high] * abs(found[low] - found[high]) < negligible:
            found |= dict.fromkeys(range(low + 1, high), found[high])
        elif high - low > 1:
            # Off centre, so that a symmetric bend does not pass for a line.
            middle = low + max(1, round(0.618 * (high - low - 1)))
            found[middle] = curve(totals[middle])
            spans += [(middle, high), (low, middle)]
    return [found[index] for index in range(len(rounds))]


def _near_quantiles(observed: Law, centres: dict[Exact, Fraction], window: Fraction) -> float:
    digits = digits_for(window * window) - 2  # an arm that is kept costs 1/window² more

    def cdf(x: Fraction) -> Fraction:
        return middle(observed.cdf(x, digits=digits))

    total = covered = Fraction(0)
    for level, centre in centres.items():
        start, end = cdf(centre - window), cdf(centre + window)
        # Smoothing moves a regular quantile by a vanishing part of the window. Solve for it only where it does not.
        if abs(float(level - cdf(centre))) > 1e-4 * float(end - start):
            moved = middle(observed.quantile(level, digits=digits_for(window, float(centre)) - 5))
            start, end = cdf(moved - window), cdf(moved + window)
        total += max(Fraction(0), end - max(start, covered))
        covered = end
    return float(total)


@lru_cache(maxsize=4)
def _log_masses(law: Law, top: Exact | Fraction) -> Callable[[float], float]:
    @cache
    def within(depth: float) -> float:
        mass = middle(law.survival(top - Fraction(depth), digits=7))
        return math.log(mass.numerator) - math.log(mass.denominator) if mass else -1e4

    return within


class _Tail:
    """The mass within t of the top of a law, tabulated in log t so that t = 1e-50 keeps its digits."""

    def __init__(self, law: Law, n: int, finest: float) -> None:
        self._n = n
        top: Exact | Fraction | None = law.support[1]
        if top is None:
            top = middle(law.quantile(1 - Fraction(1, 10**6 * n)))  # no arm is expected beyond
        # A power of 2, so that plans for different ε share the table's nodes.
        width = 2.0 ** math.ceil(math.log2(float(top - middle(law.quantile(Fraction(1, 10**9)))) + finest))
        octaves = np.concatenate([np.arange(0, 8, 1 / 8), np.arange(8, math.log2(width / finest) + 20)])
        # An atom is a jump in the table, so it needs a node on either side.
        knots = [float(top - knot) for knot in law.knots if knot < top]
        depths = np.unique([*(width * 2.0**-octaves), *(t * side for t in knots for side in (1 - 1e-9, 1 + 1e-9))])
        self._log_depths = np.log(depths)
        self._log_masses = np.array(list(map(_log_masses(law, top), depths)))

    def _log_above(self, z: Floats, sigma: float) -> Floats:
        """log P(X + σZ > top + σz)."""
        start = np.maximum(0, -z - 9)[:, None]
        offsets = np.maximum(z, -9)[:, None] + _NODES
        log_masses = np.interp(np.log(sigma * (start + _NODES)), self._log_depths, self._log_masses)
        terms = log_masses - offsets * offsets / 2 + _LOG_WEIGHTS
        largest = terms.max(axis=1)
        return np.asarray(np.minimum(0, largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1))))

    def near_maximum(self, pulls: int, window: float) -> float:
        """The chance that another arm is within the window of the largest, averaged over where the largest falls."""
        sigma = 1 / math.sqrt(pulls)
        # The largest of n is below y with probability v where the mass above y is 1 − v^(1/n).
        log_levels = np.log(-np.log(_CHANCES) * scipy.special.exprel(np.log(_CHANCES) * (1 / self._n))) - math.log(
            self._n
        )
        deepest = math.exp(np.interp(log_levels.max() + 1, self._log_masses, self._log_depths)) / sigma + 10
        far = np.geomspace(deepest, 8, 2 + int(6 * math.log(deepest / 8)))[:-1]
        grid = np.concatenate([-far, np.arange(-8, math.sqrt(-2 * log_levels.min()) + 1, 0.5)])
        largest = np.interp(-log_levels, -self._log_above(grid, sigma), grid)
        above = np.exp(log_levels)
        near = np.exp(self._log_above(largest - window / sigma, sigma)) - np.exp(self._log_above(largest, sigma))
        return float(_CHANCE_WEIGHTS @ np.minimum(1, near / (1 - above)))
