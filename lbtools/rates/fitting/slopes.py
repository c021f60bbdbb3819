"""Read a rate off precise values.

With t = log(1/ε), a value C·ε^a·log(1/ε)^b has y = log|value| = c − a·t + b·log t. Three points give (a, b), so a
window that slides down the grid gives a sequence of estimates. The rate is settled when that sequence has stopped
moving, and its last step is no larger than those before: a crossover shows as a tiny step that grows.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from lbtools.rates.rates import Fit, LogPoint

LOG_DRIFT = 0.004
"""A log power is settled when it moves less than this while log(1/ε) grows by a factor e."""

_COARSEST = 0.05
"""A window whose log power is less certain than this decides nothing."""


class Window(NamedTuple):
    """The exponent and log power through a few neighbouring points, and what the values' errors can do to them."""

    t: float
    exponent: float
    log_power: float
    exponent_noise: float
    log_noise: float


Solver = Callable[[Sequence[float], Sequence[float]], tuple[float, float] | None]


def slope(first: LogPoint, second: LogPoint) -> float:
    return (first.y - second.y) / (second.t - first.t)


def settled_fit(points: Sequence[LogPoint]) -> Fit | None:
    """The rate, if the deepest points agree on one."""
    if len(points) < 5:
        return None
    plain = windows(points[-5:], _through_three, 3)
    return _pure_power(points, plain) or _with_log(plain) or _with_log(shifted_windows(points))


def nearly_settled_fit(points: Sequence[LogPoint]) -> Fit | None:
    """The rate when only a factor slower than any power of the logarithm, such as log log(1/ε), still moves."""
    families = windows(points[-6:], _through_three, 3), windows(points[-7:], _through_four, 4)
    fits = [fit for recent in families if (fit := _slowing(recent, points[-2].t))]
    return min(fits, key=lambda fit: fit.log_power_error, default=None)


def curvatures(points: Sequence[LogPoint]) -> list[Window]:
    """The windows of three points. The slope is rising where the log power is positive."""
    return windows(points, _through_three, 3)


def shifted_windows(points: Sequence[LogPoint]) -> list[Window]:
    """The last three windows of four points, which fit log(C/ε) in place of log(1/ε)."""
    return windows(points[-6:], _through_four, 4)


def windows(points: Sequence[LogPoint], solve: Solver, size: int) -> list[Window]:
    found = []
    for start in range(len(points) - size + 1):
        ts, ys, errors = zip(*points[start : start + size], strict=True)
        # Errors of alternating sign are the worst case for a divided difference.
        worst = [y + error * (-1) ** i for i, (y, error) in enumerate(zip(ys, errors, strict=True))]
        centre, moved = solve(ts, ys), solve(ts, worst)
        if centre and moved:
            found.append(Window(ts[-2], *centre, abs(moved[0] - centre[0]), abs(moved[1] - centre[1])))
    return found


def _bend(ts: Sequence[float], ys: Sequence[float]) -> float:
    return (ys[2] - ys[1]) / (ts[2] - ts[1]) - (ys[1] - ys[0]) / (ts[1] - ts[0])


def _shifted_logs(ts: Sequence[float], shift: float) -> list[float]:
    return [math.log1p((t - ts[0]) / (ts[0] + shift)) for t in ts]


def _through_three(ts: Sequence[float], ys: Sequence[float], shift: float = 0.0) -> tuple[float, float]:
    logs = _shifted_logs(ts, shift)
    log_power = _bend(ts, ys) / _bend(ts, logs)
    return (ys[1] - ys[2] + log_power * (logs[2] - logs[1])) / (ts[2] - ts[1]), log_power


def _through_four(ts: Sequence[float], ys: Sequence[float]) -> tuple[float, float] | None:
    """Fit log(C/ε) = t + shift in place of t. The ratio of two successive bends rises with the shift, and fixes it."""

    def excess(scale: float) -> float:
        logs = _shifted_logs(ts, ts[0] * math.expm1(scale))
        return _bend(ts[1:], logs[1:]) / _bend(ts, logs) - _bend(ts[1:], ys[1:]) / _bend(ts, ys)

    low, high = -3.0, 7.0
    if _bend(ts, ys) == 0 or not excess(low) < 0 < excess(high):
        return None
    for _ in range(56):
        middle = (low + high) / 2
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    return _through_three(ts[1:], ys[1:], ts[0] * math.expm1(low))


def _slowing(recent: Sequence[Window], deepest: float) -> Fit | None:
    if len(recent) < 3 or recent[-1].t != deepest or recent[-1].log_noise > _COARSEST:
        return None
    last = recent[-1]
    drifts = [abs(b.log_power - a.log_power) / math.log(b.t / a.t) for a, b in pairwise(recent)]
    if drifts[-1] > 0.1 * max(1, abs(last.log_power)) or drifts[-1] > max(drifts[:-1]) or max(drifts) > 0.5:
        return None
    log_error = max(drifts[-2:]) * math.log(last.t + 3) + last.log_noise
    return Fit(last.exponent, log_error / last.t + last.exponent_noise, last.log_power, log_error)


def _pure_power(points: Sequence[LogPoint], recent: Sequence[Window]) -> Fit | None:
    last = recent[-1]
    sizes = [abs(window.log_power) for window in recent]
    if last.log_noise > _COARSEST or sizes[-1] > max(sizes[:-1]) + last.log_noise:
        return None
    exponent = slope(*points[-2:])
    step = abs(exponent - slope(*points[-3:-1]))
    noise = (points[-1].error + points[-2].error) / (points[-1].t - points[-2].t)
    if all(abs(w.log_power) <= LOG_DRIFT + w.log_noise for w in recent[1:]) and sizes[0] <= 0.1 + recent[0].log_noise:
        return Fit(exponent, max(step, sizes[-1] / last.t) + noise, 0.0, last.log_noise)
    if sizes[-1] > 0.1 or any(a.log_power * b.log_power <= 0 for a, b in pairwise(recent)):
        return None
    # A correction ε^δ leaves an apparent log power that dies faster than any that a logarithm leaves.
    decay = min(math.log(a.log_power / b.log_power) / math.log(b.t / a.t) for a, b in pairwise(recent))
    # It also keeps its δ, which one that is only passing through zero does not.
    early, late = (math.log(a.log_power / b.log_power * (b.t / a.t) ** 2) / (b.t - a.t) for a, b in pairwise(recent))
    if decay > 2 and late < 1.3 * early and (error := sizes[-1] / last.t / (decay + 1) + noise) < 5e-4:
        return Fit(exponent, error, 0.0, last.log_noise)
    return None


def _with_log(recent: Sequence[Window]) -> Fit | None:
    if len(recent) < 3 or recent[-1].log_noise > _COARSEST:
        return None
    last = recent[-1]
    steps = [max(0.0, abs(b.log_power - a.log_power) - a.log_noise - b.log_noise) for a, b in pairwise(recent)]
    drift = max(step / math.log(b.t / a.t) for step, (a, b) in zip(steps, pairwise(recent), strict=True))
    if drift > LOG_DRIFT or steps[-1] > steps[-2] + last.log_noise or abs(last.log_power) < 2 * LOG_DRIFT:
        return None
    exponent_error = abs(last.exponent - recent[-2].exponent) + last.exponent_noise + drift / last.t
    return Fit(last.exponent, exponent_error, last.log_power, drift + last.log_noise)
