"""The supremum of a function that is known by its values, with what its trend says of the ends."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lbtools.measures.floating.estimates.ends import limit
from lbtools.measures.floating.estimates.layout import Layout, Stretch, stretches
from lbtools.measures.shape import Floats
from lbtools.numerics.errors import PrecisionError

# The least and the most that the function can be at each point, and where floats have lost it.
Bounds = Callable[[Floats], tuple[Floats, Floats, Floats]]
_SAMPLES, _PEAKS, _ROUNDS = 16, 12, 16


def supremum(function: Bounds, layout: Layout, lo: float, hi: float, name: str) -> tuple[float, float]:
    """Bounds on the supremum between lo and hi."""
    found = [_on_stretch(function, stretch) for stretch in stretches(layout, lo, hi)]
    least, most = (max(ends, default=-math.inf) for ends in ([a for a, _ in found], [b for _, b in found]))
    if least < most == math.inf:
        raise PrecisionError(f"{name} is at least {least:.6g}, and has not settled where floating point loses it")
    return least, max(least, most)


def _on_stretch(function: Bounds, stretch: Stretch) -> tuple[float, float]:
    x = np.unique(stretch.cuts(stretch.points)[:, None].place(np.linspace(0, 1, _SAMPLES + 1)))
    low, high, lost = function(x)
    least, most, seen = float(low.max()), -math.inf, np.flatnonzero(~lost)
    if least == math.inf or not len(seen):
        return least, least if least == math.inf or high.max() == -math.inf else float(high.max())
    inside = np.ones(len(x), dtype=bool)
    for arm in stretch.arms:
        last = seen[0 if arm.way < 0 else -1]
        inside[slice(0, last) if arm.way < 0 else slice(last + 1, None)] = False
        end = float(arm.coordinate(x[last]))
        span = end - arm.first
        # Even steps in a short range, in which a power of the distance is an exponential; else doubling steps.
        near = arm.place(end - (span * np.array([0.75, 0.5, 0]) if span > 6 else np.array([1.4, 0.7, 0])))
        below, above, gone = function(np.clip(near, x[0], x[-1]))
        if gone.any() or not np.isfinite(above - below).all():
            most = max(most, float(above[-1]))
            continue
        beyond = limit((below + above) / 2, (above - below) / 2, end - arm.plain)
        least, most = max(least, beyond[0]), max(most, beyond[1])
    most = max(most, float(np.where(inside, high, -np.inf).max()))
    middle = np.pad(np.where(lost, -np.inf, (low + high) / 2), 1, constant_values=-np.inf)
    peaks = np.flatnonzero((middle[1:-1] >= middle[:-2]) & (middle[1:-1] > middle[2:]) & np.isfinite(middle[1:-1]))
    peaks = peaks[(peaks > 0) & (peaks < len(x) - 1)]
    if len(peaks) and least < math.inf:
        rise = middle[peaks + 1] - np.minimum(middle[peaks], middle[peaks + 2])
        peaks = peaks[np.argsort(-middle[peaks + 1] - np.where(np.isfinite(rise), rise, 0))[:_PEAKS]]
        closer = _zoomed(function, x[peaks - 1], x[peaks + 1])
        least, most = max(least, closer[0]), max(most, closer[1])
    return least, most


def _zoomed(function: Bounds, start: Floats, stop: Floats) -> tuple[float, float]:
    """Bounds on the greatest of some peaks. The last rise of each is added to its bound."""
    rows, least, best = np.arange(len(start)), -math.inf, []
    for _ in range(_ROUNDS):
        x = start[:, None] + (stop - start)[:, None] * np.linspace(0, 1, 17)
        low, high, lost = (part.reshape(x.shape) for part in function(x.ravel()))
        high = np.where(lost, -np.inf, high)
        index = high.argmax(axis=1)
        start, stop, least = (
            x[rows, np.maximum(index - 1, 0)],
            x[rows, np.minimum(index + 1, 16)],
            max(least, low.max()),
        )
        best.append(high[rows, index])
        flank = np.minimum(high[rows, np.maximum(index - 1, 0)], high[rows, np.minimum(index + 1, 16)])
        if (best[-1] - flank <= 1e-12 * np.abs(best[-1])).all() or (stop - start < 1e3 * np.spacing(abs(stop))).all():
            break
    rise = np.nan_to_num(best[-1] - best[max(len(best) - 3, 0)])
    is_pole = (rise > 0.1 * np.maximum(1, np.abs(best[0]))) & (len(best) > 8)
    return float(least), float(np.where(is_pole, np.inf, best[-1] + np.abs(rise) + 1e-12 * np.abs(best[-1])).max())
