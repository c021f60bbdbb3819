"""From the values on a grid to a Rate: settled or not, and if not, which exponents remain possible."""

import math
from collections.abc import Sequence
from itertools import pairwise, takewhile

from lbtools.rates.fitting.digits import crosses_over
from lbtools.rates.fitting.regression import fading_fit, noisy_fit, series_fit, with_series, wobbling_fit
from lbtools.rates.fitting.slopes import curvatures, nearly_settled_fit, settled_fit, slope
from lbtools.rates.rates import FLOAT_NOISE, Fit, LogPoint, Point, Rate, Trend
from lbtools.rates.verdicts import Evidence

_ANY = (-math.inf, math.inf)
_LOG_DEPTH = 25.0
"""Simulated values are asked for their log power only on a grid that reaches this log(1/ε)."""

_FAINT = 3e-3
"""A relative scatter below this, as from rounding up a count or from a solver's tolerance, is no wobble."""

_Found = tuple[Trend, Fit | None, tuple[float, float]]


def read_rate(points: Sequence[Point], log_power: float | None = 0.0, note: str = "") -> Rate:
    """`log_power` is what to assume of simulated values on a shallow grid; None leaves it free."""
    return Rate(tuple(points), *_read(points, log_power), note)


def usable_tail(points: Sequence[Point]) -> list[LogPoint]:
    """The logarithms of the deepest run of points that have one."""
    tail = list(takewhile(lambda point: point.logs, reversed(points)))[::-1]
    floor = FLOAT_NOISE if any(point.evidence is Evidence.NUMERIC for point in tail) else 0.0
    return [logs._replace(error=logs.error + floor) for point in tail if (logs := point.logs)]


def runaway(points: Sequence[LogPoint], steep: float) -> int:
    """+1 or −1 if the slopes have passed `steep` and grow faster than log(1/ε) does, else 0."""
    steps = [(slope(a, b), a.t + b.t) for a, b in pairwise(points[-5:])]
    if len(steps) < 3 or abs(steps[-1][0]) < steep:
        return 0
    sign = 1 if steps[-1][0] > 0 else -1
    rates = [sign * (s2 - s1) / math.log(t2 / t1) for (s1, t1), (s2, t2) in pairwise(steps)]
    return sign if rates[0] > 0 and all(later > 1.02 * earlier for earlier, later in pairwise(rates)) else 0


def is_erratic(points: Sequence[LogPoint]) -> bool:
    """Whether the apparent log power keeps changing direction, as it does under a wobble."""
    bends = curvatures(points[len(points) // 3 :])
    steps = [(b.log_power - a.log_power, a.log_noise + b.log_noise) for a, b in pairwise(bends)]
    return _turns([step for step, noise in steps if abs(step) > noise]) >= 3


def _turns(values: Sequence[float]) -> int:
    return sum(a * b < 0 for a, b in pairwise(values))


def chords(points: Sequence[LogPoint]) -> list[float]:
    """The slopes from the first point to each of the deeper half, in which a bounded wobble is damped."""
    return [slope(points[0], point) for point in points[len(points) // 2 :]]


def _read(points: Sequence[Point], log_power: float | None) -> _Found:
    last = [point.value for point in points[-3:]]
    proved = all(value.certified for value in last)  # a float that is 0 or infinite may only be out of range
    if len(last) == 3 and all(value.is_infinite for value in last):
        return Trend.INFINITE, None, (-math.inf, -math.inf) if proved else _ANY
    if len(last) == 3 and all(value.lower == 0 == value.upper for value in last):
        return Trend.ZERO, None, (math.inf, math.inf) if proved else _ANY
    tail = usable_tail(points)
    if len(tail) < 4:
        return Trend.UNKNOWN, None, _ANY
    if any(point.stderr is not None for point in points):
        return _read_noisy(tail, log_power)
    is_short = not points[-1].value.certified and tail[-1].t < _LOG_DEPTH
    if (fit := settled_fit(tail)) and (fit := with_series(tail, fit) if is_short else fit):
        if crosses_over(points[-len(tail) :], tail):
            return Trend.DRIFTING, None, _ANY
        return _pinned(Trend.SETTLED, fit)
    if direction := runaway(tail, steep=10):
        end = slope(*tail[-2:])
        return Trend.RUNAWAY, None, (end, math.inf) if direction > 0 else (-math.inf, end)
    if is_short and (fit := series_fit(tail)):
        return _pinned(Trend.SETTLED, fit)
    return _read_unsettled(tail)


def _pinned(trend: Trend, fit: Fit) -> _Found:
    return trend, fit, (fit.exponent - fit.exponent_error, fit.exponent + fit.exponent_error)


def _read_noisy(tail: Sequence[LogPoint], log_power: float | None) -> _Found:
    fit = noisy_fit(tail, log_power)
    if tail[-1].t >= _LOG_DEPTH and (free := noisy_fit(tail, None)):
        agrees = fit and abs(free.log_power - fit.log_power) <= free.log_power_error
        fit = fit if agrees else free
    return _pinned(Trend.SETTLED, fit) if fit else (Trend.DRIFTING, None, _ANY)


def _read_unsettled(tail: Sequence[LogPoint]) -> _Found:
    if is_erratic(tail) and (fit := fading_fit(tail)):
        return _pinned(Trend.SETTLED, fit)
    if is_erratic(tail) and (wobble := wobbling_fit(tail)):
        return _pinned(Trend.SETTLED if wobble[1] < _FAINT else Trend.OSCILLATING, wobble[0])
    if fit := nearly_settled_fit(tail):
        return _pinned(Trend.DRIFTING, fit)
    bends = curvatures(tail[len(tail) // 3 :])
    turns = _turns([bend.log_power for bend in bends if abs(bend.log_power) > bend.log_noise])
    if turns >= 3:
        spread = chords(tail)
        margin = (max(spread) - min(spread)) / 2
        return Trend.OSCILLATING, None, (min(spread) - margin, max(spread) + margin)
    bracket = list(_drift_bracket(tail))
    if turns:  # a slope that has turned round may go back
        bracket += [slope(a, b) for a, b in pairwise(tail[len(tail) // 3 :])]
    return Trend.DRIFTING, None, (min(bracket), max(bracket))


def _drift_bracket(tail: Sequence[LogPoint]) -> tuple[float, float]:
    """Behind the last slope, one step; ahead of it, ten times its present speed, or everything if it is speeding up."""
    earlier, last = curvatures(tail[-4:])
    end, step = slope(*tail[-2:]), abs(slope(*tail[-2:]) - slope(*tail[-3:-1]))
    noise = last.log_noise / last.t + last.exponent_noise
    speed = abs(last.log_power) / last.t
    slowing = earlier.log_power * last.log_power > 0 and speed < abs(earlier.log_power) / earlier.t
    ahead, behind = 10 * speed + noise if slowing else math.inf, noise + (step if slowing else 0.0)
    if abs(last.log_power) <= last.log_noise:
        return end - 10 * (noise + step), end + 10 * (noise + step)
    return (end - behind, end + ahead) if last.log_power > 0 else (end - ahead, end + behind)
