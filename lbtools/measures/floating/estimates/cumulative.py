"""The distribution function of a measure and its inverse, on arrays, with relative accuracy in the left tail."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev

from lbtools.measures.floating.estimates.densities import atoms_of, density_of, dust_of
from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import ULP, Logs, as_float
from lbtools.measures.floating.estimates.quadrature import integrate, running
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.numerics.precision import working_precision

LEAST_LEVEL = 1e-285


def cumulative_of(measure: Measure, level: float) -> Cumulative:
    """One that keeps its digits down to this level."""
    floor = next(floor for floor in (-16, -64, -256, -690) if floor < math.log(max(level, LEAST_LEVEL)) - 5)
    with working_precision(64):
        return measure.at_precision(("cumulative", floor), lambda: Cumulative(measure, floor))


class Cumulative:
    """The line in cells: the panels of the density, the stubs at its ends, and the atoms within them."""

    def __init__(self, measure: Measure, floor: float) -> None:
        self.density = density = density_of(measure)
        # Where a density starts, only a ladder keeps the digits of the mass below a point.
        layouts = [density.layout, Layout.singular_at([density.lo])]
        self.dust = dust_of(measure.sharp)
        self.step = max((abs(as_float(lattice.step)) for lattice in measure.sharp.lattices), default=0.0)
        edges = np.array([end for lo, hi, _, _ in self.dust for end in (lo, hi)])
        layout = Layout.union([*layouts, Layout(edges[np.isfinite(edges)]), *(own for _, _, _, own in self.dust)])
        lo, hi = edges.min(initial=density.lo), edges.max(initial=density.hi)
        lo, hi = (lo, hi) if lo < hi else (0.0, 0.0)
        found = integrate(self._with_dust, layout, lo, hi, running(floor, (-1,)), floor - 32)
        self.panels, parts = found.panels, found.settled()
        starts = np.append(self.panels.cuts.start, [stub.start for stub in found.stubs])
        stops = np.append(self.panels.cuts.stop, [stub.stop for stub in found.stubs])
        self.order = np.argsort(starts, kind="stable")
        self.starts, self.stops = starts[self.order], stops[self.order]
        self.masses, errors = (parts.sign * np.exp(parts.log))[self.order], np.exp(parts.noise)[self.order]
        self.before, self.errors = np.append(0, np.cumsum(self.masses)), np.append(0, np.cumsum(errors))
        self.primitives = chebyshev.chebint(self.panels.series, lbnd=-1, scl=0.5, axis=1)
        self.primitives *= np.exp(self.panels.scale)[:, None]
        self.points, weights = atoms_of(measure.sharp)
        self.steps = np.append(0, np.cumsum(weights.sign * np.exp(weights.log)))
        self.step_errors = np.append(0, np.cumsum(np.exp(weights.noise) + ULP * np.abs(self.steps[1:]) + 1e-305))
        total, error = self.before[-1] + self.steps[-1], self.errors[-1] + self.step_errors[-1]
        self.slack = error + abs(total - 1) if abs(total) > 0.5 else 0.0  # a law's mass was made 1 by such an estimate

    def _with_dust(self, x: Floats) -> Logs:
        total = self.density(x)
        for lo, hi, density, _ in self.dust:
            if (rows := np.flatnonzero((x >= lo) & (x <= hi))).size:
                total.put(rows, total[rows].plus(density(x[rows])))
        return total

    def at(self, x: Floats, side: str = "right") -> tuple[Floats, Floats]:
        """The mass up to x, or below it for the side "left", and its error."""
        count = np.searchsorted(self.points, x, side=side)  # type: ignore[call-overload]
        value, error = self.steps[count], self.step_errors[count]
        if len(self.starts):
            cell = np.maximum(np.searchsorted(self.starts, x, side="left") - 1, 0)
            is_begun, is_over = x > self.starts[cell], x >= self.stops[cell]
            part, doubt = np.where(is_over, self.masses[cell], 0), np.zeros(len(x))
            panel, is_inside = self.order[cell], is_begun & ~is_over
            if (rows := np.flatnonzero(is_inside & (panel < len(self.primitives)))).size:
                s = self.panels.cuts[panel[rows]].coordinate(x[rows])
                part[rows] = chebyshev.chebval(2 * s - 1, self.primitives[panel[rows]].T, tensor=False)
            rows = np.flatnonzero(is_inside & (panel >= len(self.primitives)))
            part[rows], doubt[rows] = self.masses[cell[rows]] / 2, np.abs(self.masses[cell[rows]]) / 2
            value, error = value + self.before[cell] + part, error + self.errors[cell + is_begun] + doubt
        return value, error + self.slack * np.abs(value)

    @property
    def nodes(self) -> Floats:
        return np.unique(np.concatenate([self.starts, self.stops, self.points]))

    def quantiles(self, level: Floats) -> tuple[Floats, Floats]:
        """Bounds on the least x at which the mass reaches each level; infinite where floats do not get that far."""
        low, high = (self._reaching(level * (1 + side * 2 * ULP), side) for side in (-1, 1))
        for lo, hi, _, _ in self.dust:  # no atom was spread further than a step
            is_near = (high >= lo) & (low <= hi)
            low, high = low - is_near * self.step, high + is_near * self.step
        return np.nextafter(np.minimum(low, high), -np.inf), np.nextafter(high, np.inf)

    def _reaching(self, level: Floats, side: int) -> Floats:
        """Where the mass surely reaches the level, for side 1; for side −1, where it first may."""

        def mass(x: Floats, limit: str = "right") -> Floats:
            value, error = self.at(x, limit)
            return np.asarray(value - side * error)

        nodes = self.nodes
        index = np.searchsorted(np.maximum.accumulate(mass(nodes)), level)
        x = nodes[np.minimum(index, len(nodes) - 1)]
        rows = np.flatnonzero((index > 0) & (index < len(nodes)) & (mass(x, "left") >= level))
        low, high = nodes[index[rows] - 1], x[rows]
        cell = np.maximum(np.searchsorted(self.starts, low, side="right") - 1, 0)
        is_panel = self.order[cell] < len(self.primitives) if len(self.starts) else np.zeros(len(rows), dtype=bool)
        x[rows] = low if side < 0 else high
        rows, cell, low, high = rows[is_panel], cell[is_panel], low[is_panel], high[is_panel]
        cuts, series = self.panels.cuts[self.order[cell]], self.primitives[self.order[cell]].T
        count = np.searchsorted(self.points, low, side="right")
        wanted = (level[rows] + side * (self.errors[cell + 1] + self.step_errors[count])) / (1 - side * self.slack)
        wanted -= self.before[cell] + self.steps[count]
        below, above = cuts.coordinate(low), cuts.coordinate(high)
        for _ in range(50 * bool(len(rows))):
            middle = (below + above) / 2
            is_past = chebyshev.chebval(2 * middle - 1, series, tensor=False) >= wanted
            below, above = np.where(is_past, below, middle), np.where(is_past, middle, above)
        x[rows] = np.clip(cuts.place(below if side < 0 else above), low, high)
        return np.asarray(x)
