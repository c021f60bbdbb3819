"""A function on panels, as Chebyshev series with their errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from lbtools.measures.floating.estimates.logs import ULP, Columns, Function, Logs, log_sum
from lbtools.measures.shape import Floats

_DEGREE = 24
# The ends are among the nodes, so that no jump can hide between the last node and the end.
NODES = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, _DEGREE)).T
_INTEGRALS = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)])
_WEIGHTS = _TO_SERIES @ _INTEGRALS


@dataclass(frozen=True)
class Cuts(Columns):
    """Intervals, with a coordinate s in [0, 1]: linear, or the log of the distance from `anchor` if that varies."""

    start: Floats
    stop: Floats
    anchor: Floats

    @property
    def _growth(self) -> Floats:
        near, far = self.start - self.anchor, self.stop - self.anchor
        growth = np.log(np.abs(far)) - np.log(np.abs(near))
        return np.where((np.sign(near) * np.sign(far) > 0) & (np.abs(growth) > 0.9), growth, 0)

    def place(self, s: Floats | float) -> Floats:
        growth = self._growth
        curved = self.anchor + (self.start - self.anchor) * np.exp(growth * s)
        x = np.where(growth != 0, curved, self.start + (self.stop - self.start) * s)
        return np.asarray(np.clip(x, np.nextafter(self.start, np.inf), np.nextafter(self.stop, -np.inf)))

    def coordinate(self, x: Floats) -> Floats:
        growth, x = self._growth, np.clip(x, self.start, self.stop)
        curved = np.log((x - self.anchor) / (self.start - self.anchor)) / growth
        return np.asarray(np.where(growth != 0, curved, (x - self.start) / (self.stop - self.start)))

    def stretch(self, x: Floats) -> Floats:
        """The log of dx/ds."""
        growth = self._growth
        return np.asarray(np.log(np.where(growth != 0, np.abs(growth * (x - self.anchor)), self.stop - self.start)))

    def halves(self) -> Cuts:
        middle = self.place(0.4871)  # off centre, so as not to fall on a round number where the function is singular
        return Cuts(np.append(self.start, middle), np.append(middle, self.stop), np.tile(self.anchor, 2))


@dataclass(frozen=True)
class Panels(Columns):
    """On each interval, f·dx/ds is exp(scale) times a series in s. The errors are logs, of errors in the integral."""

    cuts: Cuts
    scale: Floats
    series: Floats
    error: Floats  # of the series
    noise: Floats  # of the values, which no finer panel would mend
    lost: Floats

    @staticmethod
    def of(function: Function, cuts: Cuts) -> Panels:
        x = cuts[:, None].place(NODES)
        plain = Logs(*(part.reshape(x.shape) for part in function(x.ravel())))
        values = plain.scaled(cuts[:, None].stretch(x))
        scale = values.log.max(axis=1)
        series = (values.sign * np.exp(values.log - np.where(np.isfinite(scale), scale, 0)[:, None])) @ _TO_SERIES
        # The last terms of a series that converges slowly, as at a jump, add up to more than its integral's error.
        error = scale + np.log(2 * np.maximum(np.abs(series[:, -6:]).sum(axis=1) - 8 * ULP, 0))
        noises = np.where(values.lost, np.logaddexp(values.noise, values.log + 7), values.noise)
        misplaced = (plain.log + np.log(2 * np.spacing(np.abs(x)))).max(axis=1)  # as x itself is rounded
        noise = log_sum(np.stack([log_sum(noises + np.log(_WEIGHTS), 1), misplaced, scale + np.log(16 * ULP)]))
        return Panels(cuts, scale, series, error, noise, np.asarray(values.lost.any(axis=1)))

    @staticmethod
    def negligible(cuts: Cuts, size: Floats) -> Panels:
        """Panels that count only as an error."""
        nothing = np.full(len(size), -np.inf)
        return Panels(cuts, nothing, np.zeros((len(size), _DEGREE + 1)), nothing, size, np.zeros(len(size), dtype=bool))

    @staticmethod
    def joined(*parts: Panels) -> Panels:
        """In order of x."""
        cuts, *fields = zip(*parts, strict=True)
        whole = Panels(Cuts(*map(np.concatenate, zip(*cuts, strict=True))), *map(np.concatenate, fields))
        return whole[np.argsort(whole.cuts.start, kind="stable")]

    @property
    def integrals(self) -> Logs:
        values = self.series @ _INTEGRALS
        return Logs(
            self.scale + np.log(np.abs(values)), np.sign(values), np.logaddexp(self.error, self.noise), self.lost
        )

    def at(self, s: Floats) -> Floats:
        """The series of each panel at its row of s."""
        return np.asarray(chebyshev.chebval(2 * s.T - 1, self.series.T, tensor=False).T)
