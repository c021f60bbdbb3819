"""A first look at a function that is known only by its values: its peaks, its zeros, and where floats lose it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lbtools.measures.floating.estimates.layout import LADDER, Layout
from lbtools.measures.floating.estimates.logs import UNDERFLOW, Logs
from lbtools.measures.shape import Floats

LogFunction = Callable[[Floats], Floats]  # log |f|; NaN where f fails
_MOST_FEATURES = 40
_MARGIN = 9.0  # e-folds above the last value before an underflow, from which on values are used


def scan_points(lo: float, hi: float, marks: Sequence[float], is_cheap: bool) -> Floats:
    """Points at all distances from the ends and from 0; if the function is cheap, 0.5% apart at ordinary distances."""
    logs = np.concatenate([-LADDER[:-2], LADDER[:-2], [-690, 690], np.arange(-6, 6, 0.5)])
    if is_cheap:
        logs = np.concatenate([np.arange(-690, 691.0, 2), np.arange(-16, 0, 0.02), np.arange(0, 16, 0.005)])
    offsets = np.concatenate([np.exp(logs), -np.exp(logs)])
    centres = {x for x in (lo, hi, 0.0) if math.isfinite(x) and lo <= x <= hi}
    parts = [np.array([*marks, *centres]), *(x + offsets[np.abs(offsets) > 1e3 * math.ulp(x)] for x in centres)]
    if math.isfinite(hi - lo):
        parts.append(np.linspace(lo, hi, 4002 if is_cheap else 34))
    if is_cheap:
        near = np.exp(np.arange(-34, 1, 0.5))
        parts += [x + side * max(abs(x), 1) * near for x in marks[:200] for side in (-1, 1)]
    x = np.unique(np.concatenate(parts))
    return np.asarray(x[(x > lo) & (x < hi)])


def features(function: LogFunction, x: Floats, logs: Floats, is_density: bool = True) -> Layout:
    """Cuts around the peaks and troughs that the scan shows. One that is sharp at every scale is a singular point."""
    x, logs = x[np.isfinite(logs)], logs[np.isfinite(logs)]
    if len(x) < 3:
        return Layout(x)
    weights = logs + np.log(np.gradient(x)) if is_density else -np.log1p(np.abs(x))
    masses = np.cumsum(np.exp(weights - weights.max()))
    layouts = [Layout(x[np.searchsorted(masses, masses[-1] * np.array([0.02, 0.25, 0.5, 0.75, 0.98]))])] * is_density
    for way in (1, -1):
        values = way * logs
        # Among equal neighbours the last counts. Rounding makes peaks too, but none that stands out.
        is_peak = (values[1:-1] >= values[:-2]) & (values[1:-1] > values[2:])
        around = np.pad(values, 8, mode="edge")
        drop = values - np.maximum(
            *(np.min([around[k : k + len(x)] for k in ks], 0) for ks in (range(8), range(9, 17)))
        )
        peaks = np.flatnonzero(is_peak & (drop[1:-1] > (1e-6 if way > 0 else 0.5))) + 1
        for index in peaks[np.argsort(-weights[peaks])[:_MOST_FEATURES]]:
            layouts.append(_zoomed(function, way, x[index - 1 : index + 2], values[index - 1 : index + 2]))
    # Between neighbours that differ much more than those beside them there is a jump.
    change = np.abs(np.diff(logs))
    beside = np.pad(change, 1, constant_values=np.inf)
    gaps = np.pad(np.diff(x), 1, mode="edge")
    slopes = beside / gaps
    steps = np.flatnonzero(change > 1e-9 + 8 * np.maximum(slopes[:-2], slopes[2:]) * gaps[1:-1])
    steps = steps[weights[steps] > weights.max() - 40]
    steps = steps[np.argsort(-weights[steps] - np.log(change[steps]))[: 25 * _MOST_FEATURES]]
    return Layout.union([*layouts, Layout(np.append(x[steps], x[steps + 1]))])


def _zoomed(function: LogFunction, way: int, x: Floats, values: Floats) -> Layout:
    outer = float(x[2] - x[0])
    while values[1] - min(values[0], values[2]) > 0.02 and x[2] - x[0] > max(8 * math.ulp(x[1]), 1e-300):
        finer = np.unique(np.append(np.linspace(x[0], x[2], 10), [x[1], *[0.0] * bool(x[0] < 0 < x[2])]))
        found = way * function(finer)
        if not np.isfinite(found).all():
            pole = float(finer[~np.isfinite(found)][0])
            return Layout.singular_at([pole]) if np.sum(~np.isfinite(found)) == 1 else Layout(finer[[0, -1]])
        index = int(np.clip(found.argmax(), 1, len(finer) - 2))
        x, values = finer[index - 1 : index + 2], found[index - 1 : index + 2]
        if x[1] == 0 and x[2] - x[0] < 1e-16 * outer:
            break
    if values[1] - min(values[0], values[2]) > 0.02:
        return Layout(rough={float(x[1]): 4 * math.ulp(x[1])})
    width = float(x[2] - x[0])
    steps = width * 4.0 ** np.arange(1, max(4, math.log(outer / width, 4) + 2))
    return Layout(np.concatenate([x[1] - steps, x[1:2], x[1] + steps]))


def centre_of(x: Floats, logs: Floats) -> float:
    """The point of a scan that has the most mass about it."""
    return float(x[np.where(np.isfinite(logs), logs + np.log(np.gradient(x) if len(x) > 1 else 1), -np.inf).argmax()])


class Edge(NamedTuple):
    """Where a function's values stop being usable, on one side."""

    x: float
    log: float  # of the function there
    floor: float = -math.inf  # the log of the absolute error of values before it
    centre: float = math.nan  # beyond it the function is taken to be below a power of the distance from this
    power: float = 0.0

    def ceiling(self, x: Floats) -> Floats:
        return self.log + 1 + np.nan_to_num(self.power * np.log((x - self.centre) / (self.x - self.centre)))


def boundary(function: LogFunction, good: float, bad: float) -> tuple[float, float, float]:
    """The last point at which the function has a logarithm, the next one, and that logarithm."""
    value = float(function(np.array([good]))[0])
    for _ in range(26):
        is_wide = good * bad > 0 and not 0.25 < good / bad < 4
        x = (np.geomspace if is_wide else np.linspace)(good, bad, 10)
        values = function(x[1:-1])
        index = int(np.append(~np.isfinite(values), True).argmax())
        good, bad, value = float(x[index]), float(x[index + 1]), float(values[index - 1]) if index else value
        if abs(bad - good) <= math.ulp(good) or (value < UNDERFLOW - 45 and abs(bad - good) < 0.01 * abs(good)):
            break
    return good, bad, value


@dataclass(frozen=True)
class Reach:
    """The range in which a function's values can be used."""

    left: Edge
    right: Edge
    centre: float
    underflow: float  # the log below which a value has lost digits; −∞ for a function given by its logarithm

    @staticmethod
    def of(function: LogFunction, x: Floats, logs: Floats, lo: float, hi: float) -> Reach:
        good = np.flatnonzero(np.isfinite(logs))
        centre = centre_of(x, logs)
        underflow = -math.inf if logs[good].min() < UNDERFLOW - 70 else UNDERFLOW
        edges = []
        for index, side, end in ((good[0], -1, lo), (good[-1], 1, hi)):
            if not 0 <= index + side < len(x):
                edges.append(Edge(end, math.inf))
                continue
            last, _, value = boundary(function, x[index], x[index + side])
            is_falling = value < function(np.array([centre]))[0] - 2 * _MARGIN
            if not is_falling:  # it overflows or fails, beside a pole or an end
                edges.append(Edge(last, value + 50))
                continue
            least = max(value + _MARGIN, underflow)
            usable = good[logs[good] > least][0 if side < 0 else -1]
            last = boundary(lambda y, least=least: _above(function(y), least), x[usable], last)[0]  # type: ignore[misc]
            near, far = function(np.array([centre + 0.7 * (last - centre), last]))
            power = 0.99 * (far - near) / -math.log(0.7) if math.isinf(end) and far < near else 0.0
            edges.append(Edge(last, float(far), value + 1, centre, power))
        return Reach(edges[0], edges[1], centre, underflow)

    def values(self, function: Callable[[Floats], Logs], x: Floats) -> Logs:
        """The function where it can be used, and lost numbers elsewhere."""
        inside, values = (x >= self.left.x) & (x <= self.right.x), Logs.zeros(len(x))
        values.put(inside, function(x[inside]))
        floor = np.where(x < self.centre, self.left.floor, self.right.floor)
        values = values.replaced(noise=np.logaddexp(values.noise, np.minimum(floor, values.log)))
        values = values.without(inside & ~values.lost & (values.log <= self.underflow), UNDERFLOW)
        values = values.without(x < self.left.x, self.left.ceiling(x))
        return values.without(x > self.right.x, self.right.ceiling(x))


def _above(logs: Floats, least: float) -> Floats:
    return np.where(logs > least, logs, -np.inf)
