"""The weights of a law on whole numbers that are known only by their values."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lbtools.measures.floating.estimates.callables import evaluated
from lbtools.measures.floating.estimates.layout import LADDER
from lbtools.measures.floating.estimates.logs import Logs
from lbtools.measures.floating.estimates.survey import Reach, boundary
from lbtools.measures.shape import Floats

_ACCURACY = 1e-13  # that is assumed of a weight, where its neighbours do not show worse


class SampledWeights:
    """They run from `first` to `last`, which leave out what is truly 0 if they `may_vanish`."""

    def __init__(
        self, logarithm: Callable[[Any], Any], first: float, last: float, mode: float, may_vanish: bool
    ) -> None:
        self.logarithm, self.may_vanish, self.error = logarithm, may_vanish, _ACCURACY
        steps = np.unique(np.round(np.append(np.arange(8), 8 * np.exp(LADDER[:-2]))))
        steps = np.append(steps, steps[steps < 2**52] + 1)  # of both parities
        k = np.unique(np.clip(np.concatenate([mode - steps, mode + steps]), first, last))
        logs = self.log(k)
        good = np.flatnonzero(np.isfinite(logs))
        for index, side in ((good[0], -1), (good[-1], 1)) if may_vanish and len(good) else ():
            if 0 <= index + side < len(k) and logs[index + side] == -np.inf:
                end, _, value = boundary(self._paired, k[index], k[index + side])
                if value > logs[good].max() - 40:
                    first, last = (math.floor(end), last) if side < 0 else (first, math.floor(end) + 1)
        kept = (k >= first) & (k <= last)
        self.first, self.last, self.reach = first, last, None
        if len(good) and kept.sum() > 1 and not (may_vanish and last - first < 1e4):
            self.reach = Reach.of(self._paired, k[kept], self._paired(k[kept]), first, last)
        near = self.log(np.arange(max(mode, first + 64), min(max(mode, first + 64) + 64, last - 64)))
        if len(near) > 32 and np.isfinite(near).all():  # eighth differences show nothing but the rounding
            self.error += min(float(np.abs(np.diff(near, 8)).max()) / 30, 1e-5)

    def log(self, k: Floats) -> Floats:
        logs = evaluated(self.logarithm, k) if len(k) else k
        return np.where(logs <= 1e-9, logs, np.nan)

    def _paired(self, t: Floats) -> Floats:
        """The greater of the two weights about a point, since every other one may be 0."""
        return np.asarray(np.fmax(self.log(np.floor(t)), self.log(np.floor(t) + 1)))

    def _raw(self, k: Floats) -> Logs:
        logs = self.log(k)
        return Logs.exp(logs, 1.0, self.error).without(np.isnan(logs), 0.0)

    def __call__(self, k: Floats) -> Logs:
        if self.reach is None:
            return self._raw(k)
        values = self.reach.values(self._raw, k)
        if self.may_vanish:  # a 0 beside an ordinary weight is a true one
            rows = np.flatnonzero(values.lost & (k >= self.reach.left.x) & (k <= self.reach.right.x))
            rows = rows[(self.log(k[rows]) == -np.inf) & (self._paired(k[rows] - 1) > -600)]
            values.put(rows, Logs.zeros(len(rows)))
        return values
