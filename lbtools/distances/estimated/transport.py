"""Wasserstein distances, from the two quantile functions on each half of the levels."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from lbtools.distances.estimated.suprema import supremum
from lbtools.measures.floating.estimates.cumulative import LEAST_LEVEL, cumulative_of
from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import Logs, as_float, log_expm1
from lbtools.measures.floating.estimates.quadrature import integrate
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.numerics.errors import PrecisionError


class Displacement:
    """|F⁻¹(u) − G⁻¹(u)| for u up to 1/2."""

    def __init__(self, p: Measure, q: Measure, least_level: float) -> None:
        self.least_level, self.d = least_level, p - q
        self.tables = cumulative_of(p, least_level), cumulative_of(q, least_level)
        self.has_atoms = any(len(table.points) for table in self.tables)
        self.share_ends = p.edge(-1) == q.edge(-1)
        levels = [np.empty(0)]
        for table in self.tables:
            ends = [end for spread in table.density.sharp for end in (spread.lo, spread.hi)]
            places = np.concatenate([table.points, ends, list(table.density.layout.rough)])
            for side in ("left", "right"):
                # A jump's level is known only to within its error, so that range gets a panel of its own.
                value, error = table.at(places, side)
                levels += [value - 2 * error, value + 2 * error]
            cuts = table.density.layout.cuts
            levels.append(table.at(cuts[:: len(cuts) // 200 + 1])[0])
        cuts = np.unique(np.concatenate(levels))
        self.layout = Layout(cuts[cuts > least_level], {0.0: least_level / 2**20})

    def bounds(self, level: Floats) -> tuple[Floats, Floats, Floats]:
        (a, b), (c, d) = (table.quantiles(level) for table in self.tables)
        low, high = np.maximum(np.maximum(a - d, c - b), 0), np.maximum(b - c, d - a)
        lost = ~(np.abs([a, b, c, d]).max(axis=0) < 1e299)
        if not self.has_atoms and (rows := np.flatnonzero(~lost & (low < 1e4 * (high - low)))).size:
            least, most = self._by_difference(np.minimum(a, c)[rows], np.maximum(b, d)[rows])
            low[rows], high[rows] = np.fmax(low[rows], least), np.fmin(high[rows], most)
        lost |= (high - low > 1e-4 * np.maximum(np.abs(a), np.abs(c))) & (level < 1e-100) & (not self.has_atoms)
        return np.where(lost, 0, np.minimum(low, high)), np.where(lost, 0, high), lost

    def _by_difference(self, start: Floats, stop: Floats) -> tuple[Floats, Floats]:
        """A displacement that is lost in the rounding of the quantiles is still (F − G)/g, with g between them."""
        table, x = cumulative_of(self.d, self.least_level), np.concatenate([start, stop])
        if self.share_ends:
            x = np.clip(x, np.nextafter(self.tables[1].density.lo, np.inf), np.inf)
        value, error = (part.reshape(2, -1) for part in table.at(x))
        density = self.tables[1].density(x)
        logs, blur = np.where(density.lost, -np.inf, density.log).reshape(2, -1), density.blur.reshape(2, -1)
        is_flat, error = np.abs(logs[0] - logs[1]) < 0.01, error.max(axis=0) + np.abs(value[0] - value[1])
        least = np.maximum(np.abs(value[0]) - error, 0) * np.exp(-(logs + blur).max(axis=0))
        most = (np.abs(value[0]) + error) * np.exp(-(logs - blur).min(axis=0))
        is_outside = (stop < as_float(self.d.edge(-1), -1)) | (start > as_float(self.d.edge(1), 1))
        least, most = np.where(is_outside, 0, least), np.where(is_outside, 0, most)
        return np.where(is_flat, least, 0), np.where(is_flat | (is_outside & (stop - start < 1e-9)), most, np.inf)

    def cost(self, order: float) -> Logs:
        """The parts of the integral of its power."""

        def power(level: Floats) -> Logs:
            low, high, lost = self.bounds(level)
            middle, most = order * np.log((low + high) / 2), order * np.log(high)
            noise = np.where(high > 0, middle + log_expm1(most - middle + 1e-15 * (order + np.abs(middle))), -np.inf)
            return Logs.exp(middle).replaced(noise=noise).without(lost, np.inf)

        return integrate(power, self.layout, 0.0, 0.5).settled()

    def largest(self) -> tuple[float, float]:
        return supremum(self.bounds, self.layout, 0.0, 0.5, "the displacement")


def halves(p: Measure, q: Measure, least_level: float = LEAST_LEVEL) -> list[Displacement]:
    return [Displacement(p, q, least_level), Displacement(p.reflected, q.reflected, least_level)]


def cost(p: Measure, q: Measure, order: float) -> Logs:
    """The parts of W^order."""
    with contextlib.suppress(PrecisionError):  # most often the far tails do not count, and they are costly
        parts = Logs.joined([half.cost(order) for half in halves(p, q, 1e-24)])
        if (total := parts.sum(axis=0)).noise < total.log - 23 and total.log < np.inf:
            return parts
    return Logs.joined([half.cost(order) for half in halves(p, q)])


def largest(p: Measure, q: Measure) -> tuple[float, float]:
    found = [half.largest() for half in halves(p, q)]
    least = max(0.0, *(low for low, _ in found))
    return least, math.inf if least == math.inf else max(high for _, high in found)
