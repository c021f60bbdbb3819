"""What the last digits say against a rate whose slopes have settled.

The slopes are floats, and settle to a tolerance. A term that will take over, or a factor like log log(1/ε), can be far
below that and still plain in the digits. So these tests work in balls, on all the digits that the values have.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import working_precision
from lbtools.rates.fitting.slopes import shifted_windows
from lbtools.rates.rates import FLOAT_NOISE, LogPoint, Point

_BITS = 320

_FIRST_STAIR = 8.0  # the log(1/ε) past which a correction of relative size ε hides no flat stretch

_SUMMABLE = 1 / 3
"""A drift that dies faster than this power of t = log(1/ε) is taken to have a finite sum.

On a grid, log log(1/ε) leaves one that dies like t^(−1/log t), which is slower, and 1/√t one that is faster.
"""


class _Ball(NamedTuple):
    """A float with its error."""

    mid: float
    rad: float

    @property
    def least(self) -> float:
        return max(0.0, abs(self.mid) - self.rad)

    @property
    def most(self) -> float:
        return abs(self.mid) + self.rad


def crosses_over(points: Sequence[Point], logs: Sequence[LogPoint]) -> bool:
    """Whether the departure from a power with a logarithm, which should be dying, has begun to grow."""
    with working_precision(_BITS):
        powers = [power for _, power in _through_three(*_coordinates(points[-6:]))]
        steps = [_floats(b - a) for a, b in pairwise(powers)]
    # The constant in log(C/ε) leaves steps that would hide a small crossover, and windows of four points allow for it.
    shifted = [_Ball(b.log_power - a.log_power, a.log_noise + b.log_noise) for a, b in pairwise(shifted_windows(logs))]
    return _grows(steps) or _grows(shifted)


def _grows(steps: Sequence[_Ball]) -> bool:
    """A last step that is larger than the one before is a crossover unless the values' own jitter could explain it."""
    if len(steps) < 2 or not steps[-1].least > 2 * steps[-2].most:
        return False
    *earlier, before, last = steps
    if not before.least or last.least > 1000 * before.most:
        return True
    steady = all(b.least > 2 * a.most and a.mid * b.mid >= 0 for a, b in pairwise(steps)) and bool(earlier)
    return steady or last.least > 30 * max(step.most for step in steps[:-1])


def creeps(points: Sequence[Point], exponent: Exact, log_power: Exact | None) -> set[int]:
    """+1 if the ratio of the values to ε^exponent · log(1/ε)^log_power rises with no sign of an end, −1 if it so falls.

    Without a log power, the ratio must leave every power of the logarithm behind.
    """
    deep, points = points, points[-5:]
    if len(points) < 5 or not all(point.logs and point.stderr is None for point in points):
        return set()
    stairs = 0 if log_power is None else _climbs(deep, float(exponent), float(log_power))
    with working_precision(_BITS):
        ts, ys = _coordinates(points)
        drifts = [(ts[1:-1], [exponent.ball() - found for found, _ in _through_three(ts, ys)])]
        if log_power is not None:
            ratios = [y + exponent.ball() * t - log_power.ball() * t.log() for t, y in zip(ts, ys, strict=True)]
            rises = [(ratios[i + 1] - ratios[i]) / (ts[i + 1] / ts[i]).log() for i in range(4)]
            # A correction c/t to the ratio adds c·w to each rise, and the second sequence is free of it.
            ws = [(1 / ts[i + 1] - 1 / ts[i]) / (ts[i + 1] / ts[i]).log() for i in range(4)]
            cleared = [(rises[i + 1] * ws[i] - rises[i] * ws[i + 1]) / (ws[i] - ws[i + 1]) for i in range(3)]
            drifts += [([(a * b).sqrt() for a, b in pairwise(ts[1:])], rises[1:]), (ts[1:-1], cleared)]
        ways = {_lasting([float(t) for t in at], [_floats(size) for size in sizes]) for at, sizes in drifts}
    return {*ways, stairs} - {0}


def _climbs(points: Sequence[Point], exponent: float, log_power: float) -> int:
    """The way in which the ratio moves by stairs, as ⌈log log(1/ε)⌉ does; else 0. The last points may share a stair."""
    logs = [point.logs for point in points if point.logs and point.logs.t > _FIRST_STAIR]
    ratios = [y + exponent * t - log_power * math.log(t) for t, y, _ in logs]
    rises = [b - a for a, b in pairwise(ratios)]
    top = max(rises, key=abs, default=0.0)
    if abs(top) < 1e-9 + 1000 * max((point.error for point in logs), default=0.0):
        return 0
    steps = [i for i, rise in enumerate(rises) if abs(rise / top) > 1 / 200]
    if len(steps) < 2 or any(rises[i] / top < 1 / 20 for i in steps) or 12 * logs[steps[-1] + 1].t < logs[-1].t:
        return 0
    # A correction that dies away is flat only at the end.
    return (1 if top > 0 else -1) if len(steps) <= steps[-1] else 0


def _lasting(ts: Sequence[float], drifts: Sequence[_Ball]) -> int:
    """The sign of a drift that keeps it and hardly dies, else 0. One that jumps about is jitter."""
    if not all(drift.least > 2 * drift.rad and drift.mid / drifts[0].mid > 0 for drift in drifts):
        return 0
    powers = [math.log(b.mid / a.mid) / math.log(t / s) for (s, a), (t, b) in pairwise(zip(ts, drifts, strict=True))]
    return (1 if drifts[0].mid > 0 else -1) if all(-_SUMMABLE < power < 1.5 for power in powers) else 0


def _coordinates(points: Sequence[Point]) -> tuple[list[arb], list[arb]]:
    """t = log(1/ε) and y = log|value|."""
    errors = [arb(0, 0 if point.value.certified else FLOAT_NOISE) for point in points]
    ys = [abs(point.value).ball().log() + error for point, error in zip(points, errors, strict=True)]
    return [-point.eps.ball().log() for point in points], ys


def _through_three(ts: Sequence[arb], ys: Sequence[arb]) -> list[tuple[arb, arb]]:
    """For each three neighbours, the a and b for which y = c − a·t + b·log t passes through them."""
    logs = [t.log() for t in ts]
    chords = [[(v[i + 1] - v[i]) / (ts[i + 1] - ts[i]) for i in range(len(ts) - 1)] for v in (ys, logs)]
    found = []
    for (y1, log1), (y2, log2) in pairwise(zip(*chords, strict=True)):
        power = (y2 - y1) / (log2 - log1)
        found.append((power * log2 - y2, power))
    return found


def _floats(ball: arb) -> _Ball:
    return _Ball(float(ball.mid()), float(ball.rad())) if ball.is_finite() else _Ball(0.0, math.inf)
