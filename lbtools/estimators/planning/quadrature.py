"""Floating-point views of a law that keep their digits when the scale of interest is 1e-50."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy

from lbtools.laws.law import Law
from lbtools.measures.shape import Floats
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.exact.number import Exact, exact

_NARROW = 1e-7  # below this width a difference of float CDFs has under six digits, and the density takes over
_NEGLIGIBLE_BITS = 20_000
_FAR_LEVEL = 1e-12


@lru_cache(maxsize=8)
def observed_law(law: Law, pulls: int) -> Law:
    """The law of an arm's mean after so many pulls."""
    return law.smoothed(exact(1 / math.sqrt(pulls)))


def middle(value: Enclosure) -> Fraction:
    """The midpoint as a fraction; 0 for something like exp(−1e9), whose denominator would not fit in memory."""
    negative, mantissa, exponent, bits = value.mid._mpf_
    if exponent + bits < -_NEGLIGIBLE_BITS:
        return Fraction(0)
    return (-1 if negative else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def digits_for(scale: Exact | Fraction | float, value: float = 1.0) -> int:
    """The digits at which a number near `value` is known to 1e-10 of `scale`."""
    return 10 + max(0, math.ceil(math.log10(max(1.0, abs(value)) / float(scale))))


def cell_masses(law: Law, centre: float, edges: Floats) -> Floats:
    """The mass between consecutive points centre + edges, for one row of edges or several."""
    rows = np.atleast_2d(edges)
    masses = np.diff(rows)
    wide = masses.min(axis=1) > _NARROW * max(1.0, abs(centre))
    if not wide.all():
        # On the finest scales most points round to the same float.
        points, places = np.unique(centre + rows[~wide, :-1] + masses[~wide] / 2, return_inverse=True)
        masses[~wide] *= law.floats.pdf(points)[places]
    if wide.any():
        masses[wide] = np.diff(law.floats.cdf(centre + rows[wide]))
    return masses.reshape(*edges.shape[:-1], rows.shape[1] - 1)


def observed_masses(law: Law, pulls: int, centre: float, scores: Floats) -> Floats:
    """`cell_masses` of the observed law, with edges in units of σ. It spares tabulating a new law at every level."""
    grid, kernel = _blur(tuple(scores))
    return kernel @ cell_masses(law, centre, grid / math.sqrt(pulls))


@lru_cache(maxsize=4)
def _blur(scores: tuple[float, ...]) -> tuple[Floats, Floats]:
    grid = np.arange(math.floor(scores[0]) - 6.0, math.ceil(scores[-1]) + 6.1, 1 / 8)
    return grid, np.diff(scipy.special.ndtr(np.subtract.outer(scores, (grid[1:] + grid[:-1]) / 2)), axis=0)


@lru_cache(maxsize=8)
def float_quantiles(law: Law, levels: tuple[Exact, Exact]) -> tuple[float, float]:
    low, high = law.floats.ppf(np.clip([float(level) for level in levels], _FAR_LEVEL, 1 - _FAR_LEVEL))
    return float(low), float(high)


def densities_at(observed: Law, law: Law, levels: tuple[Exact, Exact]) -> list[float]:
    """The observed law's density at its own two quantiles. Those of `law` serve, unless noise moves them visibly."""
    if levels[0] > 0 and levels[1] < 1:
        ends = [middle(law.quantile(level, digits=120)) for level in levels]
        if all(abs(float(observed.cdf(end, 9)) - float(level)) < 1e-7 for end, level in zip(ends, levels, strict=True)):
            return [float(observed.density(end, 7)) for end in ends]
    return list(observed.floats.pdf(np.array(float_quantiles(observed, levels))))


def clipped_variance(law: Law, low: float, high: float) -> float:
    """The variance of X moved to the nearest point of [low, high]."""
    edges = np.linspace(0, high - low, 513)
    offsets = (edges[1:] + edges[:-1]) / 2
    above = law.floats.sf(low + offsets) * np.diff(edges)
    return max(0.0, float(2 * offsets @ above - above.sum() ** 2))


def normal_miss(bias: float, deviation: float) -> float:
    """P(|N(bias, deviation²)| > 1)."""
    if deviation == 0:
        return float(abs(bias) > 1)
    return float(scipy.special.ndtr((bias - 1) / deviation) + scipy.special.ndtr((-bias - 1) / deviation))
