"""Read a rate off scattered values by least squares: simulated ones, and those that wobble."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from lbtools.rates.rates import Fit, LogPoint
from lbtools.rates.values import LEVEL, normal_quantile

_Z = normal_quantile(LEVEL)


class _Line(NamedTuple):
    fit: Fit
    residuals: list[float]
    misfit: float
    """χ², in units of the points' errors."""
    freedom: int


def noisy_fit(points: Sequence[LogPoint], log_power: float | None) -> Fit | None:
    """The rate on the longest deep part of the grid that it fits within the standard errors.

    A given `log_power` is assumed, since a simulation seldom reaches the depth at which one can be measured.
    """
    # First a bare power law, then one with a correction of relative size ε or √ε.
    for correction, fewest in ((None, 4), (1.0, 6), (0.5, 6)):
        for start in range(len(points) - fewest + 1):
            tail = points[start:]
            line = _least_squares(tail, log_power, correction)
            if line.misfit <= _chi2_quantile(line.freedom):
                # A correction too weak to fail the test, or of another shape, still tilts the line: refit to see.
                refits = [(tail[-(len(tail) // 2 + 1) :], None), (tail, 0.5)]
                others = [_least_squares(part, line.fit.log_power, shape).fit for part, shape in refits]
                tilt = max(abs(other.exponent - line.fit.exponent) for other in others)
                return replace(line.fit, exponent_error=line.fit.exponent_error + 1.5 * tilt)
    return None


def wobbling_fit(points: Sequence[LogPoint]) -> tuple[Fit, float] | None:
    """The rate about which the values swing by a bounded factor, and the scatter of their logarithms."""
    for start in range(len(points) // 8, len(points) - 11, 2):
        line = _least_squares([point._replace(error=1.0) for point in points[start:]], None)
        residuals, half = line.residuals, len(line.residuals) // 2
        early, late = _rms(residuals[:half]), _rms(residuals[half:])
        crossings = sum(a * b < 0 for a, b in pairwise(residuals))
        if crossings >= len(residuals) / 4 and early / 2.5 <= late <= min(2.5 * early, 2.0):
            scatter = math.sqrt(line.misfit / line.freedom)
            fit, scale = line.fit, scatter * (1 + 4 / line.freedom)  # Student's allowance for an estimated scatter
            return Fit(fit.exponent, scale * fit.exponent_error, fit.log_power, scale * fit.log_power_error), scatter
    return None


def _least_squares(points: Sequence[LogPoint], log_power: float | None, correction: float | None = None) -> _Line:
    import numpy as np

    t, y, error = np.array(points).T
    columns = [np.ones_like(t), -t] + ([np.log(t)] if log_power is None else [])
    columns += [np.exp(correction * (t[0] - t))] if correction else []
    design, target = np.array(columns).T, y - (log_power or 0.0) * np.log(t)
    solver = np.linalg.pinv(design / error[:, None])
    found, errors = solver @ (target / error), _Z * np.linalg.norm(solver, axis=1)
    residuals = target - design @ found
    logs = (float(found[2]), float(errors[2])) if log_power is None else (log_power, 0.0)
    fit = Fit(float(found[1]), float(errors[1]), *logs)
    return _Line(fit, residuals.tolist(), float(np.sum((residuals / error) ** 2)), len(points) - len(columns))


def _chi2_quantile(freedom: int) -> float:
    """The 99% point of χ², by Wilson and Hilferty's formula."""
    variance = 2 / (9 * freedom)
    return freedom * (1 - variance + 2.326 * math.sqrt(variance)) ** 3


def _rms(values: Sequence[float]) -> float:
    return math.hypot(*values) / math.sqrt(len(values))
