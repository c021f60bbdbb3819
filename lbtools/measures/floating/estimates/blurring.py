"""The convolution of atoms and panels with a normal density, with relative accuracy far into the tails."""

from __future__ import annotations

import math

import numpy as np

from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import LEAST, ULP, Function, Logs, log_sum
from lbtools.measures.floating.estimates.panels import Panels
from lbtools.measures.floating.estimates.quadrature import Stub, integrate, running
from lbtools.measures.shape import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(56)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_WINDOW = 9.5  # in σ: beyond it the kernel is below e^−45 of its value at the nearest point
_ROWS, _FLOOR = 256, -720.0
STEPS = np.array([-38, -16, -8, -4, 0, 4, 8, 16, 38.0])  # where to cut around a feature, in σ


def _bell(z: Floats) -> Floats:
    return np.asarray(-z * z / 2 - math.log(2 * math.pi) / 2)


class Blurred:
    """The density of some atoms and of a sharp density, after adding N(0, sigma²)."""

    def __init__(
        self,
        points: Floats,
        weights: Logs,
        rest: list[Stub],
        sharp: tuple[Function, Layout, float, float] | None,
        sigma: float,
    ):
        self.sigma, self.points, self.weights, self.panels = sigma, points, weights, None
        features, self.stubs, self.density = [points[~weights.lost]], rest, None
        if sharp is not None:
            self.density, layout, lo, hi = sharp
            # Near a singular point, the panels must be narrow enough for the kernel too.
            steps = sigma * 3.0 ** np.arange(-24, 5)
            near = [x + side * steps[steps > 2.0**22 * grain] for x, grain in layout.rough.items() for side in (-1, 1)]
            finer = Layout.union([layout, *map(Layout, near)])
            found = integrate(self.density, finer, lo, hi, self._goal, _FLOOR)
            self.panels, self.stubs, self.parts = found.panels, rest + found.stubs, found.panels.integrals
            self.nodes = self.panels.cuts[:, None].place(_NODES)
            self.shares = self.panels.at(np.tile(_NODES, (len(self.nodes), 1))) * _WEIGHTS
            features.append(layout.points)
        marks = np.unique(np.round(np.concatenate(features) / (4 * sigma))) * 4 * sigma
        self.layout = Layout(np.unique(marks[:, None] + sigma * STEPS))

    def _goal(self, panels: Panels) -> Floats:
        """A panel that is wider than the kernel must keep the digits of its least values too."""
        ends = np.abs(panels.at(np.tile([0.0, 1.0], (len(panels.scale), 1)))).min(axis=1)
        own = np.maximum(panels.scale + np.log(np.maximum(ends, 1e-9)) - 27, _FLOOR - 30)
        is_wide = panels.cuts.stop - panels.cuts.start > self.sigma
        return np.minimum(running(_FLOOR, (-1, 1))(panels), np.where(is_wide, own, np.inf))

    def __call__(self, x: Floats) -> Logs:
        order, total = np.argsort(x), Logs.zeros(len(x))
        for rows in np.array_split(order, len(x) // _ROWS + 1):
            values = self._of_atoms(x[rows])
            values = values if self.panels is None else values.plus(self._of_panels(x[rows]))
            seen = values.noise
            for stub in self.stubs:
                values = self._with_stub(values, x[rows], *stub)
            is_unseen = (values.noise > values.size - 3) & (values.noise > seen + 1)
            total.put(rows, values.without(is_unseen, values.size + 1))
        return total.without(~(total.size > LEAST), LEAST).scaled(-math.log(self.sigma))

    def _of_atoms(self, x: Floats) -> Logs:
        points, weights = self.points, self.weights
        if len(points) > 64 and len(x):  # keep those that can matter to some x, judged by the heaviest of each block
            size = weights.size
            tops = [block[size[block].argmax()] for block in np.array_split(np.arange(len(points)), 64)]
            nearest = np.clip(np.searchsorted(points, x), 0, len(points) - 1)
            least = np.maximum(
                (size[tops] + _bell((x[:, None] - points[tops]) / self.sigma)).max(axis=1),
                size[nearest] + _bell((x - points[nearest]) / self.sigma),
            )
            kept = size + _bell(np.maximum(np.maximum(x.min() - points, points - x.max()), 0) / self.sigma)
            points, weights = points[kept > least.min() - 50], weights[kept > least.min() - 50]
        z = (x[:, None] - points) / self.sigma
        misplaced = np.abs(z) * np.spacing(np.abs(points)) / self.sigma
        return weights[None, :].times(Logs.exp(_bell(z), 1.0, 4 * ULP + misplaced)).sum(axis=1)

    def _of_panels(self, x: Floats) -> Logs:
        assert self.panels is not None
        cuts, sigma, parts = self.panels.cuts, self.sigma, self.parts
        first, last = (cuts.start - x[:, None]) / sigma, (cuts.stop - x[:, None]) / sigma
        gap = np.maximum(np.maximum(first, -last), 0)
        # Each panel gives at most its greatest density times the kernel's integral, or its mass times the kernel.
        nearest = cuts.stretch(np.clip(x[:, None], cuts.start, cuts.stop)) - math.log(sigma)
        kernel = _bell(gap) + np.minimum(3 - nearest, 0)
        most = np.logaddexp(self.panels.scale, parts.noise) + kernel
        rows, columns = np.nonzero((most > most.max(axis=1, keepdims=True) - 80) & (self.panels.scale > -np.inf))
        reach = np.hypot(gap[rows, columns], _WINDOW)
        start, stop = np.maximum(first[rows, columns], -reach), np.minimum(last[rows, columns], reach)
        z, shares = (self.nodes[columns] - x[rows, None]) / sigma, self.shares[columns]
        scale = self.panels.scale[columns]
        if (cut := np.flatnonzero((start == -reach) | (stop == reach))).size:
            z[cut] = start[cut, None] + (stop - start)[cut, None] * _NODES
            y, own = x[rows[cut], None] + sigma * z[cut], self.panels[columns[cut]]
            y = np.clip(y, own.cuts.start[:, None], own.cuts.stop[:, None])
            stretch = own.cuts[:, None].stretch(y)
            shares[cut] = own.at(own.cuts[:, None].coordinate(y)) * _WEIGHTS * np.exp(stretch[:, :1] - stretch)
            scale[cut] += np.log(sigma * (stop - start)[cut]) - stretch[:, 0]
        near = gap[rows, columns]
        sums = (shares * np.exp((near[:, None] - z) * (near[:, None] + z) / 2)).sum(axis=1)
        misplaced = 8 * (1 + near) * np.spacing(np.abs(x[rows])) / sigma * (stop - start < _WINDOW)
        each = Logs(*(np.tile(part, (len(x), 1)) for part in Logs.zeros(len(cuts.start))))
        each.put(
            (rows, columns), Logs.exp(scale + _bell(near) + np.log(np.abs(sums)), np.sign(sums), 1e-13 + misplaced)
        )
        values = each.sum(axis=1)
        noise = np.logaddexp(values.noise, log_sum(parts.noise + 2 + kernel, 1))
        return values.replaced(noise=noise).without(
            ~(noise < values.size - 3) & (noise > most.max(axis=1) - 8), noise + 1
        )

    def _with_stub(self, values: Logs, x: Floats, start: float, stop: float, mass: Logs) -> Logs:
        gap = np.maximum(np.maximum(start - x, x - stop), 0) / self.sigma
        width = (stop - start) / self.sigma
        if width < 1:
            return values.plus(mass.times(Logs.exp(_bell(gap), 1.0, 4 * ULP + width * (gap + 1))))
        most = mass.size + _bell(gap)
        # Half way back to where a tail was lost, the density is no less.
        if width == math.inf and self.density and (rows := np.flatnonzero(gap == 0)).size:
            back = (x[rows] - (start if stop == math.inf else stop)) / 2
            near = self.density(x[rows] - back).size + math.log(self.sigma)
            near = np.where(near > -np.inf, near, np.inf)
            most[rows] = np.minimum(most[rows], np.logaddexp(near, mass.size + _bell(back / self.sigma)))
        return values.replaced(noise=np.logaddexp(values.noise, most))
