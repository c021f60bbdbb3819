"""What lies beyond the last point at which a function was seen, judged by its trend there."""

from __future__ import annotations

import math

import numpy as np

from lbtools.measures.floating.estimates.logs import Logs
from lbtools.measures.shape import Floats

LONG = 18.0  # a trend must have lasted so many e-folds of distance to be taken as endless
ENORMOUS = 1e9  # or have reached a logarithm of this size


def _one(log: float, sign: float, noise: float) -> Logs:
    return Logs(np.array([log]), np.array([sign]), np.array([noise]), np.array([False]))


def remainder(u: Floats, values: Logs, span: float) -> Logs:
    """∫ G(u) du beyond the last of four even steps in u, the log of a distance, which has run over `span`.

    A power of the distance is a line in (u, log G), and gives G/|slope|. A factor u^a bends the line, and changes that
    by the factor 1/(1 − t), where t is the curvature over the squared slope. The error allows thrice that correction,
    and the change in slope. The result is infinite if G has kept from falling, and its error if that is unclear.
    """
    size, step, sign = values.size, float(u[1] - u[0]), float(values.sign[-1])
    if size[-1] == -np.inf:
        return _one(-np.inf, 0, -np.inf)
    if not np.isfinite(size).all():
        return _one(-np.inf, 0, np.inf)
    is_clear = bool(sign and (values.sign == sign).all() and (values.blur < 1e-3 * np.maximum(1, abs(size))).all())
    slopes = np.diff(size) / step
    bends, wobble = np.diff(slopes) / step, 4 * float(values.blur.max()) / step if is_clear else 0.0
    slope, bend = float(slopes[-1]), float(bends[-1])
    drift = float(np.abs(bends).max()) * step
    if slope > -1e-13:
        # A slope that falls by less than this will not reach 0 before the integral is beyond all use.
        is_steady = slopes.min() > -1e-13 and (bends.min() > -1e-4 * slope or drift < 1e-13)
        if is_clear and is_steady and (span > LONG or size[-1] > ENORMOUS):
            return _one(np.inf, sign, -np.inf)
        return _one(-np.inf, 0, np.inf)
    plain, t = float(size[-1]) - math.log(-slope), bend / slope / slope
    if t > 0.6 or slopes.max() >= 0 or wobble > -slope / 2:
        return _one(-np.inf, 0, np.inf)
    error = 3 * abs(t) + 2 * (drift + wobble) / -slope + 2 * float(values.blur[-1])
    if not is_clear or error > 0.9:
        slowest = float(size[-1]) - math.log(-slopes.max())
        return _one(-np.inf, 0, slowest + math.log(4 / (1 - max(t, 0))))
    plain -= math.log(1 - t)
    return _one(plain, sign, plain + math.log(error + 1e-15))


def limit(values: Floats, noise: Floats, span: float) -> tuple[float, float]:
    """Bounds on the supremum from the last of three values on, where the log of the distance doubles at each."""
    last, (before, rise), blur = float(values[-1]), np.diff(values), 2 * float(noise.max())
    if rise <= blur:
        return last - blur, last + 2 * blur
    ratio = rise / before if before > blur else math.inf
    if ratio < 0.85:
        return last - blur, last + blur + 3 * rise * ratio / (1 - ratio)
    is_endless = 0.98 < ratio < math.inf and rise > 100 * blur and (span > LONG or last > ENORMOUS)
    return (math.inf if is_endless else last - blur), math.inf
