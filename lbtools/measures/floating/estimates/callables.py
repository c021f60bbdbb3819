"""A user's function, which may fail or underflow anywhere, and the range on which it is not 0."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import Logs
from lbtools.measures.floating.estimates.survey import Reach, boundary, centre_of, features, scan_points
from lbtools.measures.shape import Floats
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.errors import InputError

_FAILURES = (TypeError, ValueError, ArithmeticError, RuntimeError)
_ACCURACY = 1e-14  # that is assumed of a function's values, where they do not show worse


def evaluated(function: Callable[[Any], Any], x: Floats) -> Floats:
    """A function of arrays or of single numbers, with NaN where it fails."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if (values := np.array(function(x.copy()), dtype=float)).shape == x.shape:
                return values
        except _FAILURES:
            pass
        return np.array([_one(function, float(point)) for point in x])


def _one(function: Callable[[Any], Any], x: float) -> float:
    try:
        return float(function(x))
    except _FAILURES:
        return math.nan


class Sampled:
    """A callable profile between two ends, as it was found by a scan."""

    def __init__(self, profile: CallableProfile, lo: float, hi: float) -> None:
        self.profile, self.lo, self.hi = profile, lo, hi
        self._known: dict[float, float] = {}
        marks, is_cheap = [x for x in profile.landmarks if lo < x < hi], profile.logarithm is None
        self.x = scan_points(lo, hi, marks, is_cheap)
        scanned = self._raw(self.x)
        self.logs = np.where(scanned.lost, np.nan, scanned.log)
        self.reach, self.layout, self.support = None, Layout(np.array(marks)), [(lo, hi)]
        if not np.isfinite(self.logs).any():
            if scanned.lost.all() and len(self.x):
                self._fail(float(self.x[np.abs(np.abs(self.x) - 0.5).argmin()]))
            return
        self.support = self._support()
        if not getattr(profile, "may_vanish", True):
            self._drop_garbage()
        kept = self._is_inside(self.x)
        self.x, self.logs, scanned = self.x[kept], self.logs[kept], scanned[kept]
        self.reach = Reach.of(self.log, self.x, self.logs, self.support[0][0], self.support[-1][1])
        inside = (self.x >= self.reach.left.x) & (self.x <= self.reach.right.x)
        failed = scanned.lost & inside
        if (twice := failed[1:] & failed[:-1] & (np.diff(self.x) > 1e-9)).any() and is_cheap:
            self._fail(float(self.x[1:][twice][0]))
        poles = self.x[failed & ~np.roll(failed, 1) & ~np.roll(failed, -1)][:50]
        ends = [(x, side) for pair in self.support for x, side in zip(pair, (1, -1), strict=True) if math.isfinite(x)]
        ends += [(x, side) for x in marks[: 50 * is_cheap] for side in (1, -1)]
        rough = [*(x for x, side in ends if not self._is_flat(x, side)), *[0.0] * (lo < 0 < hi), *poles]
        rough = [x for x in rough if not self._is_unseen(x, self.reach)]
        found = features(self.log, self.x[inside], self.logs[inside])
        self.layout = Layout.union(
            [self.layout, found, Layout(np.array([x for x, _ in ends])), Layout.singular_at(map(float, rough))]
        )

    def _is_unseen(self, x: float, reach: Reach) -> bool:
        """Whether the function underflows all around a point, and half way from there to its centre."""
        near = self.logs[np.abs(self.x - x) <= abs(reach.centre - x) / 2]
        return len(near) > 4 and not (near > reach.underflow).any()

    def _is_flat(self, x: float, side: int) -> bool:
        """Whether the function has a limit other than 0 on one side of x. Near 0, floats need not assume so."""
        near, far = self.log(x + side * math.ulp(x) * np.array([4.0, 64.0]))
        return bool(x and abs(near - far) < 1e-4)

    def _drop_garbage(self) -> None:
        """Where a tail of one of scipy's own laws has run out, its formula may overflow and come back with nonsense."""
        centre = int(np.abs(self.x - (self.profile.landmarks or (0,))[0]).argmin())
        for logs in (self.logs[centre:], self.logs[centre::-1]):
            fallen = np.maximum.accumulate(logs < np.fmax.accumulate(logs) - 30)
            logs[np.maximum.accumulate(fallen & ~np.isfinite(logs)) & np.isfinite(logs)] = np.nan

    def _fail(self, x: float) -> None:
        try:
            self.profile.function(x)
        except _FAILURES as error:
            raise InputError(f"the density fails at x = {x:g}: {error}") from error
        raise InputError(f"the density is not a finite number at x = {x:g}")

    def _raw(self, x: Floats) -> Logs:
        if not len(x):
            return Logs.zeros(0)
        if self.profile.logarithm is None or np.isnan(x).any():
            return Logs.of(evaluated(self.profile.function, x), _ACCURACY)
        fresh = np.array([point for point in np.unique(x).tolist() if point not in self._known])
        if len(fresh):  # scipy may need a quadrature for each value, and integrals share most of their points
            self._known |= zip(fresh.tolist(), evaluated(self.profile.logarithm, fresh).tolist(), strict=True)
        logs = np.array([self._known[point] for point in x.tolist()])
        if len(self._known) > 200_000:
            self._known.clear()
        return Logs.exp(logs, 1.0, _ACCURACY + getattr(self.profile, "doubt", 0.0)).without(~(logs < np.inf), np.inf)

    def log(self, x: Floats) -> Floats:
        values = self._raw(x)
        return np.where(values.lost, np.nan, values.log)

    def __call__(self, x: Floats) -> Logs:
        if self.reach is None:
            return self._raw(x)
        values = self.reach.values(self._raw, x)
        if (failed := np.flatnonzero(values.noise == np.inf)).size:  # at odd points, which are like their neighbours
            good = np.isfinite(self.logs)
            values.noise[failed] = np.interp(x[failed], self.x[good], self.logs[good]) + 3
        values.put(outside := ~self._is_inside(x), Logs.zeros(int(outside.sum())))
        return values

    def _is_inside(self, x: Floats) -> Floats:
        starts, stops = np.transpose(self.support)
        index = np.searchsorted(starts, x, side="right") - 1
        return np.asarray((index >= 0) & (x <= stops[index]))

    def _support(self) -> list[tuple[float, float]]:
        """The intervals that are left without those on which the function is truly 0, and not just too small."""
        is_zero = np.concatenate([[False], self.logs == -np.inf, [False]])
        starts, stops = np.flatnonzero(np.diff(is_zero)).reshape(-1, 2).T
        ends = [self.lo]
        for start, stop in zip(starts, stops, strict=True):
            left = self._edge(start - 1, start) if start else self.lo
            right = self._edge(stop, stop - 1) if stop < len(self.x) else self.hi
            if left is not None and right is not None and right - left > 1e-12 * min(abs(left), abs(right)):
                ends += [left, right]
        ends.append(self.hi)
        return [(a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if a < b]

    def _edge(self, inside: int, outside: int) -> float | None:
        """The point between two of the scan at which the function becomes 0, unless it only underflows there."""
        if not np.isfinite(self.logs[inside]):  # a pole, if it is one point between the zeros and ordinary values
            beyond = self.logs[max(2 * inside - outside, 0) :][:1]
            return float(self.x[inside]) if (beyond >= np.nanmax(self.logs)).any() else None
        if not getattr(self.profile, "may_vanish", True) and self.logs[inside] < np.nanmax(self.logs) - 7:
            return None
        good, bad, value = boundary(self.log, self.x[inside], self.x[outside])
        way, centre = math.copysign(1, good - bad), centre_of(self.x, self.logs)
        typical = float(self.logs[np.searchsorted(self.x, centre)])
        if abs(good) < 1e-14 * min(1, abs(centre)):
            return 0.0 if self.lo < 0 < self.hi and self.log(np.array([-way * 1e-9]))[0] == -np.inf else None
        if not getattr(self.profile, "may_vanish", True) and value < typical - 7:
            return None  # scipy's own laws state their supports, but for one that ends with a jump
        near = self.log(good + way * abs(good) * np.array([1e-10, 2e-10, 3e-10, 1e-7]))
        is_root = near[0] > -600 and near[1] - near[0] > 0.02 and near[2] - near[1] > 0.01
        # What is left of a cancellation or an overflow is small too, but it goes in steps, or trips a flag.
        steps = np.diff(near[:3])
        is_smooth = steps[0] != 0 and abs(steps[1] - steps[0]) < abs(steps[0]) / 10 and not self._trips(bad)
        if not (is_root or value > typical - 20 or (value > typical - 230 and is_smooth)):
            return None
        short = float(f"{bad:.12g}")
        return short if abs(short - bad) <= 8 * math.ulp(bad) else bad

    def _trips(self, x: float) -> bool:
        with np.errstate(over="raise", under="raise"):
            return math.isnan(_one(self.profile.function, np.float64(x)))


def integrand(function: Callable[[Any], Any], lo: float, hi: float) -> tuple[Callable[[Floats], Logs], Layout]:
    """A function to take the mean of, and its features."""

    def log(x: Floats) -> Floats:
        return np.log(np.abs(evaluated(function, x)))

    x = scan_points(lo, hi, (), True)
    logs = log(x)
    if len(x) and np.isnan(logs).all():
        raise InputError(f"h is not a number at x = {x[len(x) // 2]:g}, or anywhere else")
    ordinary = np.abs(x) < 1e7
    found = features(log, x[ordinary], np.maximum(logs[ordinary], -750), is_density=False)
    return lambda y: Logs.of(evaluated(function, y), _ACCURACY), Layout.union([found, Layout.singular_at([0.0])])
