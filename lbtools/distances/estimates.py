"""Floating-point estimates of the distances, for laws or tails that the certified path has no bounds for."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from flint import arb, fmpq

from lbtools.distances.integrands.integrand import Integrand
from lbtools.measures.floating.floats import FloatView, quadrature
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import Floats, ball_at
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.measures.values import estimated
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, Exact
from lbtools.numerics.precision import working_precision

_TINY = 1e-280
_ROUNDING = 4e-16  # of a density, relative to its size


def _log_density(measure: Measure, x: Floats, density: Floats) -> Floats:
    """The log of the density, also where that is too small for a float."""
    with np.errstate(divide="ignore"):
        logs = np.log(np.maximum(density, 0))
    lost = np.flatnonzero(density < _TINY)
    match measure.layers, measure.sharp.spreads:
        case [_], [curve] if isinstance(profile := getattr(curve, "profile", None), CallableProfile):
            if profile.logarithm is not None and getattr(curve, "source", None) is curve:
                logs[lost] = profile.logarithm(x[lost])
            return logs
    try:
        with working_precision(64):
            for index in lost if measure.edge(-1) is None or measure.edge(1) is None else ():
                value = ball_at(measure, Exact(fmpq(*float(x[index]).as_integer_ratio())))
                logs[index] = float(value.log()) if value > arb(0) else logs[index]
    except (NoProof, TooWide):
        pass
    return logs


def _supremum(best: float, change: float) -> tuple[float, float]:
    """A supremum that still grows by a fifth at the end of what floats can see is taken to be infinite."""
    return (math.inf, 0.0) if change > best / 5 > 0 else (best, change + 1e-9 * best)


def _displacement(p: FloatView, q: FloatView, d: FloatView, level: Floats) -> Floats:
    x, y = p.ppf(level), q.ppf(level)
    density = q.pdf((x + y) / 2)
    # A displacement lost in the rounding of x and y is still (F − G)/g.
    density = np.where(density > 0, density, np.nan)
    linear = d.cdf(x) / density
    is_tiny = (np.abs(y - x) * density < 1e-6 * level) & (np.abs(linear - (y - x)) < 1e-13 * (np.abs(x) + 1 / density))
    sizes: Floats = np.abs(np.where(is_tiny, linear, y - x))
    return sizes


def _power(size: Callable[[Floats], Floats], top: float, order: float, level: Floats) -> Floats:
    return (size(level) / top) ** order


class FloatComparison:
    """Works with the exact difference of the two laws, so that what they share causes no cancellation."""

    def __init__(self, p: Measure, q: Measure) -> None:
        # Floats resolve a law only near 0 and at a moderate scale, so move one that is not.
        mesh, self.unit = Mesh([p, q]), ONE
        scale = mesh.points[-1] - mesh.points[0] or mesh.step
        if abs(scale.log2()) > 40 or mesh.points[0].log2() > scale.log2() + 10:
            self.unit = scale.rounded()
            p, q = (measure.moved(1 / self.unit, -mesh.points[0] / self.unit) for measure in (p, q))
        self.measures = p, q, p - q
        self.p, self.q, self.d = map(FloatView, self.measures)
        self.grid = np.unique(np.concatenate([view._grid for view in (self.p, self.q, self.d)]))
        weights = [{atom.x: float(atom.mass) for atom in measure.sharp.atoms} for measure in self.measures]
        self.atoms = np.array([[table.get(x, 0.0) for table in weights] for x in weights[2]]).reshape(-1, 3).T

    def _values(self, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """p, q, d and log(p/q)."""
        p, q, d = np.maximum(self.p.pdf(x), 0), np.maximum(self.q.pdf(x), 0), self.d.pdf(x)
        logs = _log_density(self.measures[0], x, p) - _log_density(self.measures[1], x, q)
        return p, q, d, np.where(np.abs(d) < q / 2, np.log1p(d / q), logs)

    def divergence(self, kind: Integrand) -> tuple[float, float]:
        integrand = kind.floats

        def finite_part(x: Floats) -> Floats:
            values = integrand(*self._values(x))
            return np.where(np.isfinite(values), values, 0)

        with np.errstate(all="ignore"):
            value, error = quadrature(finite_part, self.grid, -math.inf, math.inf, self.d._open_sides)
            p, q, d = self.atoms
            value += float(np.nansum(integrand(p, q, d, np.log(p / q))))
            # Where q is 0 in the middle of a cell, and not just by rounding near a zero, p must have no mass.
            p, *others = self._values((self.grid[1:] + self.grid[:-1]) / 2)
            if math.isinf(value) or (np.isinf(integrand(p, *others)) & (p * np.diff(self.grid) > 1e-14)).any():
                return math.inf, 0.0
        # Two terms that do not cancel exactly each bring their rounding into d.
        noise = _ROUNDING * sum(abs(table.masses).sum() for table in self.d._tables) + self._unshared_noise()
        return value, error + (noise if not kind.smooth else 4 * noise * math.sqrt(abs(value)) + noise * noise)

    def _unshared_noise(self) -> float:
        sizes = [FloatView(Measure.of(term))._tables for layer in self.measures[2].layers for term in layer.curves]
        return 50 * _ROUNDING * sum(abs(table.masses).sum() for tables in sizes for table in tables)

    def _refined_maximum(self, function: Callable[[Floats], Floats], grid: Floats) -> tuple[float, float, float]:
        """The greatest value found, its change in the last round, and where it is."""
        x = (grid[:-1, None] + np.diff(grid)[:, None] * (np.arange(8) + 0.5) / 8).ravel()
        x, best, change, where = np.concatenate([grid[:1], x, grid[-1:]]), -math.inf, 0.0, 0.0
        for _ in range(7):
            with np.errstate(all="ignore"):
                values = np.nan_to_num(function(x[1:-1]), nan=-math.inf, posinf=math.inf, neginf=-math.inf)
            index = int(values.argmax())
            if values[index] == math.inf:
                return math.inf, 0.0, 0.0
            change, best, where = abs(values[index] - best), max(best, float(values[index])), float(x[index + 1])
            x = np.linspace(x[index], x[index + 2], 18)
        return best, change, where

    def largest_log_ratio(self) -> tuple[float, float]:
        def ratio(x: Floats) -> Floats:
            p, _, _, logs = self._values(x)
            return np.where(p > 1e-200, logs, -math.inf)

        best, change, where = self._refined_maximum(ratio, self.grid) if len(self.grid) > 1 else (0.0, 0.0, 0.0)
        with np.errstate(all="ignore"):
            best = max(best, np.nanmax(np.log(self.atoms[0] / self.atoms[1]), initial=0.0))
            # A maximum at the end of the grid is still growing; its growth over the last cells is all that is known.
            for side, index in ((-1, 0), (1, -1)):
                if (
                    side in self.d._open_sides
                    and len(self.grid) > 8
                    and (where - self.grid[index - 2 * side]) * side > 0
                ):
                    change += abs(best - float(ratio(self.grid[[index - 3 * side]])[0]))
        return _supremum(best, change)

    def wasserstein(self, order: float) -> Enclosure:
        return estimated(*self._wasserstein_in_units(order)) * self.unit

    def _wasserstein_in_units(self, order: float) -> tuple[float, float]:
        views = [(self.p, self.q, self.d), (self.p._reflected, self.q._reflected, self.d._reflected)]
        halves = []
        for p, q, d in views:
            levels = np.concatenate([view._below(view._grid, side) for view in (p, q) for side in ("left", "right")])
            levels = np.concatenate([levels, p.cdf(d._grid), 10.0 ** -np.arange(1, 15, 2.0)])
            levels = np.unique(levels[(levels > 1e-14) & (levels < 0.5)])
            is_smooth = all(not measure.sharp.knots for measure in self.measures)  # then no level is a kink
            grid = np.concatenate([[1e-14], levels[:: len(levels) // 16 + 1 if is_smooth else 1], [0.5]])
            halves.append((partial(_displacement, p, q, d), grid))
        tops = [self._refined_maximum(*half) for half in halves]
        top = max(best for best, _, _ in tops)
        if order == math.inf:
            best, change, where = max(tops)
            size = halves[tops.index(max(tops))][0]
            if where < 1e-12:  # still growing at the last level that floats resolve
                change += abs(best - float(size(np.array([1e-7]))[0]))
            return _supremum(best, change)
        if not top > 0:
            return 0.0, 1e-14
        parts = [quadrature(partial(_power, size, top, order), grid, 0, 1, (), 1e-9) for size, grid in halves]
        total, error = sum(value for value, _ in parts), sum(error for _, error in parts)
        error += sum(2e-14 * float(size(grid[:1])[0] / top) ** order for size, grid in halves)
        value = top * total ** (1 / order)
        return value, value * (error / total / order + 1e-9)
