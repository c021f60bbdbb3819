"""Read a rate off scattered values by least squares: simulated, wobbling, or cut short by rounding."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from lbtools.rates.rates import Fit, LogPoint
from lbtools.rates.values import LEVEL, normal_quantile

_Z = normal_quantile(LEVEL)

Shape = Callable[[float, float], float]
"""The size of a correction at t = log(1/ε), relative to that at a first t."""


def _power(exponent: float) -> Shape:
    return lambda t, first: math.exp(exponent * (first - t))


_JITTERS: list[Shape] = [lambda t, first: first / t, *(_power(1 / k) for k in (2, 3, 4, 5, 7, 10, 15))]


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
    for correction, fewest in ((None, 4), (_power(1), 6), (_power(0.5), 6)):
        for start in range(len(points) - fewest + 1):
            tail = points[start:]
            line = _least_squares(tail, log_power, *filter(None, [correction]))
            if line.misfit <= _chi2_quantile(line.freedom):
                # A correction too weak to fail the test, or of another shape, still tilts the line: refit to see.
                refits = [(tail[-(len(tail) // 2 + 1) :], []), (tail, [_power(0.5)])]
                others = [_least_squares(part, line.fit.log_power, *shapes).fit for part, shapes in refits]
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


def fading_fit(points: Sequence[LogPoint]) -> Fit | None:
    """The rate under a jitter that dies away, as that from rounding up a growing number of bins does."""
    points = points[len(points) // 6 :]
    if len(points) < 24:
        return None

    def weighted(shape: Shape) -> list[LogPoint]:
        return [point._replace(error=shape(point.t, points[0].t) + point.error) for point in points]

    def unlikeliness(shape: Shape) -> float:
        misfit = _least_squares(weighted(shape), None, shape).misfit + 1e-300
        return len(points) / 2 * math.log(misfit) + sum(math.log(point.error) for point in weighted(shape))

    shape = min(_JITTERS, key=unlikeliness)
    scaled = weighted(shape)
    line = _least_squares(scaled, None, shape)
    steady = _least_squares([point._replace(error=1.0) for point in points], None).misfit + 1e-300
    residuals, half = [r / point.error for r, point in zip(line.residuals, scaled, strict=True)], len(points) // 2
    # Residuals that keep their sign for long are a bend, and no jitter.
    crossings = min(sum(a * b < 0 for a, b in pairwise(part)) for part in (residuals[:half], residuals[half:]))
    if crossings < half / 4 or unlikeliness(shape) > len(points) / 2 * math.log(steady) - 6:
        return None
    scale = math.sqrt(line.misfit / line.freedom) * (1 + 4 / line.freedom)
    errors = scale * line.fit.exponent_error, scale * line.fit.log_power_error
    fit = line.fit if abs(line.fit.log_power) > errors[1] else _least_squares(scaled, 0.0, shape).fit
    return Fit(fit.exponent, errors[0], fit.log_power, errors[1]) if errors[1] < 0.25 else None


def series_fit(points: Sequence[LogPoint]) -> Fit | None:
    """A pure power times a series in ε, ε² or √ε. Floats that cancel may give out before its terms are negligible."""
    for step, start in product((1, 2, 0.5), range(len(points) - 8)):
        shapes = [_power(step * order) for order in (1, 2, 3)]
        free, line = (_least_squares(points[start:], log_power, *shapes) for log_power in (None, 0.0))
        if line.misfit <= _chi2_quantile(line.freedom) and free.fit.log_power_error < 0.1:
            error = line.fit.exponent_error + abs(free.fit.exponent - line.fit.exponent)
            return Fit(line.fit.exponent, error, 0.0, free.fit.log_power_error)
    return None


def with_series(points: Sequence[LogPoint], fit: Fit) -> Fit | None:
    """A fit with a logarithm, made again with a series in ε if that explains the values. None if it does so alone.

    Over a short range of rounded values, a correction of relative size ε passes for a power of the logarithm.
    """
    if not fit.log_power or len(points) < 9:
        return fit
    pure, free = (_least_squares(points, log_power, *map(_power, (1, 2, 3))) for log_power in (0.0, None))
    if pure.misfit <= _chi2_quantile(pure.freedom):
        return None
    return free.fit if free.misfit <= _chi2_quantile(free.freedom) else fit


def _least_squares(points: Sequence[LogPoint], log_power: float | None, *corrections: Shape) -> _Line:
    import numpy as np

    t, y, error = np.array(points).T
    columns = [np.ones_like(t), -t] + ([np.log(t)] if log_power is None else [])
    columns += [np.array([shape(point.t, points[0].t) for point in points]) for shape in corrections]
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
