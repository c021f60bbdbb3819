"""A measure in floating point: fast, vectorised and not certified."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lbtools.measures.floating.estimates.cumulative import LEAST_LEVEL, cumulative_of
from lbtools.measures.floating.estimates.densities import density_of, is_opaque, spread_of
from lbtools.measures.floating.estimates.logs import as_float
from lbtools.measures.floating.estimates.values import Estimates
from lbtools.measures.floating.tables import Patch, Tabulated
from lbtools.measures.layer import Layer
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import InputError, PrecisionError

_UNRESOLVED = 2.0**22  # below so many ulps, σ is too small for a window of floats


def _elementwise(method: Callable[[FloatView, Floats], Floats]) -> Callable[[FloatView, ArrayLike], Any]:
    @wraps(method)
    def call(self: FloatView, x: ArrayLike) -> Any:
        array = np.asarray(x, dtype=float)
        return method(self, array.ravel()).reshape(array.shape)[()]

    return call


def _bell(z: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


def _over_atoms(table: Tabulated, x: Floats, kernel: Callable[[Floats], Floats]) -> Floats:
    total = np.zeros(len(x))
    for point, weight in zip(table.points, table.weights, strict=True):
        total += weight * kernel((x - point) / table.sigma)
    return total


class FloatView:
    """`pdf`, `cdf`, `sf` and `ppf` on numpy arrays, good to about 1e-13."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure

    @cached_property
    def _tables(self) -> list[Tabulated]:
        return [Tabulated(layer) for layer in self._measure.layers]

    @cached_property
    def _is_tabled(self) -> bool:
        """Whether tables hold the whole measure. They miss mass at a strong pole or in a tail that falls slowly."""
        curves = [curve for layer in self._measure.layers for curve in layer.curves]
        if all(None not in (curve.lo, curve.hi) and not is_opaque(curve) for curve in curves):
            return True
        if any(getattr(curve.profile, "logarithm", None) for curve in curves):  # one of scipy's, which may be costly
            return False
        with np.errstate(all="ignore"):
            spans = [np.abs(spread_of(curve).layout.cuts) for curve in curves]
        if any(cuts.max() > 1e20 * cuts[cuts > 0].min() for cuts in spans if cuts.any()):
            return False
        try:
            mass = self._estimates.mass()
        except PrecisionError:
            return True
        try:
            return bool(abs(mass - sum(table.mass for table in self._tables)).lower < 1e-12)
        except InputError:
            return False

    @cached_property
    def _estimates(self) -> Estimates:
        return Estimates(self._measure)

    @cached_property
    def _reflected(self) -> FloatView:
        return FloatView(self._measure.reflected)

    @_elementwise
    def pdf(self, x: Floats) -> Floats:
        """The density of the continuous part."""
        if not self._is_tabled:
            with np.errstate(all="ignore"):
                values = density_of(self._measure)(x)
                return np.asarray(values.sign * np.exp(values.log))
        total = np.zeros(len(x))
        for layer, table in zip(self._measure.layers, self._tables, strict=True):
            if not table.sigma:
                total += _sharp_density(layer, table, x)
                continue
            blurred = table.blurred(x, _bell)[0] / table.sigma
            if (tiny := table.sigma < _UNRESOLVED * np.spacing(abs(x))).any():
                blurred[tiny] = table.by_cell(x[tiny], Patch.density)
            total += blurred + _over_atoms(table, x, _bell) / table.sigma
        return total

    @_elementwise
    def cdf(self, x: Floats) -> Floats:
        return self._below(x, "right")

    @_elementwise
    def sf(self, x: Floats) -> Floats:
        """1 − cdf, with relative accuracy in the right tail."""
        return self._reflected._below(-x, "left")

    def _below(self, x: Floats, side: Any) -> Floats:
        from scipy.special import ndtr

        if not self._is_tabled:
            with np.errstate(all="ignore"):
                return cumulative_of(self._measure, LEAST_LEVEL).at(x, side)[0]

        total = np.zeros(len(x))
        for table in self._tables:
            if table.sigma:
                near, start = table.blurred(np.clip(x, -1e300, 1e300), ndtr)
                total += near + table.continuous_below(start) + _over_atoms(table, x, ndtr)
            else:
                steps = np.concatenate([[0], np.cumsum(table.weights)])
                total += table.continuous_below(x) + steps[np.searchsorted(table.points, x, side=side)]
        return total

    @_elementwise
    def ppf(self, level: Floats) -> Floats:
        """The least x with cdf(x) ≥ level."""
        x, upper = np.full(len(level), np.nan), level > 0.75
        x[~upper] = self._lower_quantiles(level[~upper], "left")
        x[upper] = -self._reflected._lower_quantiles(1 - level[upper], "right") if upper.any() else 0
        return np.where((level >= 0) & (level <= 1), x, np.nan)

    @cached_property
    def _grid(self) -> Floats:
        """Points between which the measure has no feature."""
        parts = []
        for layer, table in zip(self._measure.layers, self._tables, strict=True):
            parts.append(np.concatenate([table.points, table.starts, table.stops]))
            if table.sigma:
                knots = np.array([*map(float, layer.knots), parts[-1].min(), parts[-1].max()])
                cells = np.unique(np.round(knots / table.sigma))[:, None] + [
                    -38,
                    -24,
                    -16,
                    *range(-10, 11, 2),
                    16,
                    24,
                    38,
                ]
                parts[-1] = np.concatenate(
                    [
                        table.starts[np.diff([table.starts, table.stops], axis=0)[0] > table.sigma],
                        table.stops[-1:],
                        cells.ravel() * table.sigma,
                    ]
                )
        return np.unique(np.concatenate(parts or [np.zeros(1)]))

    def _lower_quantiles(self, level: Floats, side: Any) -> Floats:
        from scipy.optimize.elementwise import find_root

        if not self._is_tabled:
            with np.errstate(all="ignore"):
                low, high = cumulative_of(self._measure, LEAST_LEVEL).quantiles(level)
            return np.where(level == 0, as_float(self._measure.edge(-1), -1), low / 2 + high / 2)
        grid = self._grid
        reached = np.maximum.accumulate(self._below(grid, "right"))
        index = np.minimum(
            np.searchsorted(reached, level + (-2e-16 if side == "left" else 2e-16) * level, side=side), len(grid) - 1
        )
        x = grid[index]
        inside = (index > 0) & (self._below(x, "left") > level)
        if inside.any():
            bracket = grid[index[inside] - 1], x[inside]
            found = find_root(lambda y, u: self.cdf(y) - u, bracket, args=(level[inside],), tolerances={"fatol": 0})
            x[inside] = np.where(np.isfinite(found.x), found.x, bracket[0])
        edge = self._measure.edge(-1)
        return np.where(level == 0, -np.inf if edge is None else float(edge), x)

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        tables = self._tables if self._is_tabled else []
        if not tables or any(len(tables) > 1 and _is_signed(table) for table in tables):
            return np.asarray(self.ppf(rng.random(count)))
        masses = np.maximum(np.concatenate([np.concatenate([t.weights, t.masses]) for t in tables]), 0)
        counts, draws = iter(rng.multinomial(count, masses / masses.sum())), []
        for table in tables:
            parts = [np.full(next(counts), point) for point in table.points]
            draws.append(np.concatenate(parts + [cell.sample(next(counts), rng) for cell in table.cells]))
            if table.sigma:
                draws[-1] += rng.normal(0, table.sigma, len(draws[-1]))
        sample = draws[0] if len(draws) == 1 else np.concatenate(draws)
        rng.shuffle(sample)
        return sample


def _is_signed(table: Tabulated) -> bool:
    t = np.linspace(0, 1, 33)
    return bool((table.weights < 0).any()) or any(cell.factor(t).min() < -1e-12 for cell in table.cells)


def _sharp_density(layer: Layer, table: Tabulated, x: Floats) -> Floats:
    """From the table, but for tails and curves, whose own formulas keep their relative accuracy."""
    if not layer.curves and not any(piece.rate for piece in layer.pieces):
        return table.by_cell(x, Patch.density)
    total = np.zeros(len(x))
    for term in layer.spreads:
        assert isinstance(term, Piece | CurveTerm)
        lo, hi = -np.inf if term.lo is None else float(term.lo), np.inf if term.hi is None else float(term.hi)
        inside = (x >= lo) & ((x < hi) | ((x == hi) & (term.hi == layer.edge(1)))) & np.isfinite(x)
        if inside.any():
            with np.errstate(all="ignore"):
                total[inside] += np.nan_to_num(term.floats(x[inside]), nan=0.0, posinf=np.inf)
    return total
