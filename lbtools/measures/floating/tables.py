"""Floating-point tables of a layer: Chebyshev cells, for simulation, plots and uncertified estimates."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from lbtools.measures.floating.estimates.combs import comb_of
from lbtools.measures.layer import Layer
from lbtools.measures.shape import Floats
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, exact

_TERMS = 20
_NODES = (1 - np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)) / 2
_MAX_CELLS = 1500


@lru_cache(maxsize=64)
def _jacobi_rule(power: float, count: int = 64) -> tuple[Floats, Floats]:
    """Nodes and weights for ∫₀¹ t^power·f(t) dt."""
    nodes, weights = scipy.special.roots_jacobi(count, 0, power) if power else np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2 ** (power + 1)


def _fit(t: Floats, values: Floats) -> Floats:
    fitted: Floats = np.linalg.lstsq(chebyshev.chebvander(2 * t - 1, _TERMS - 1), values, rcond=None)[0]
    return fitted


@dataclass(frozen=True)
class Patch:
    """The density t^power·P(t) at x = origin + width·t, for t in [0, 1]. The width may be negative."""

    origin: float
    width: float
    power: float
    series: Floats

    @property
    def ends(self) -> tuple[float, float]:
        return min(self.origin, self.origin + self.width), max(self.origin, self.origin + self.width)

    def factor(self, t: Floats) -> Floats:
        values: Floats = chebyshev.chebval(2 * t - 1, self.series)
        return values

    @cached_property
    def _primitive(self) -> Floats:
        nodes, weights = _jacobi_rule(self.power, _TERMS)
        return _fit(_NODES, self.factor(np.outer(_NODES, nodes)) @ weights) * abs(self.width)

    @cached_property
    def mass(self) -> float:
        return float(self._primitive.sum())

    def coordinate(self, x: Floats) -> Floats:
        return np.clip((x - self.origin) / self.width, 0, 1)

    def density(self, x: Floats) -> Floats:
        t = self.coordinate(x)
        with np.errstate(divide="ignore"):
            return self.factor(t) * t**self.power

    def below(self, x: Floats) -> Floats:
        t = self.coordinate(x)
        from_origin: Floats = chebyshev.chebval(2 * t - 1, self._primitive) * t ** (self.power + 1)
        return from_origin if self.width > 0 else self.mass - from_origin

    def blurred(self, x: Floats, reach: Floats, sigma: float, kernel: Callable[[Floats], Floats]) -> Floats:
        """For each x, ∫ density(y)·kernel((x − y)/σ) over the y within reach of it."""
        start, stop = np.sort([self.coordinate(x - reach), self.coordinate(x + reach)], axis=0)
        length = (stop - start)[:, None]
        nodes, weights = _jacobi_rule(0.0)
        t = start[:, None] + length * nodes
        scaled = length * weights
        if self.power:
            nodes, weights = _jacobi_rule(self.power)
            at_origin = (start == 0)[:, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                scaled = np.where(at_origin, length ** (self.power + 1) * weights, scaled * t**self.power)
            t = np.where(at_origin, length * nodes, t)
        z = ((x - self.origin)[:, None] - t * self.width) / sigma
        total: Floats = (scaled * self.factor(t) * kernel(z)).sum(axis=1) * abs(self.width)
        return total

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """By rejection from t^power."""
        if not count:
            return np.empty(0)
        ceiling, found, missing = np.abs(self.series).sum(), [], count
        series = chebyshev.chebtrim(self.series, 1e-15 * ceiling)
        share = max(self.mass * (self.power + 1) / (abs(self.width) * ceiling), 0.01)
        while missing > 0:
            t = rng.random(min(int(missing / share * 1.05) + 8, 1 << 16)) ** (1 / (self.power + 1))
            kept = t if len(series) == 1 else t[rng.random(len(t)) * ceiling < chebyshev.chebval(2 * t - 1, series)]
            found.append(kept[:missing])
            missing -= len(kept)
        return self.origin + self.width * np.concatenate(found or [np.empty(0)])


def _end_power(function: Callable[[Floats], Floats], end: float, width: float) -> float:
    """The exponent of a power law at an end, if it is fractional; else 0."""
    step = max(abs(width) * 2.0**-30, 2.0**10 * math.ulp(end))
    x = end + math.copysign(step, width) * np.array([1.0, 2.0])
    values = function(x)
    if not np.all(np.isfinite(values)) or values[0] * values[1] <= 0 or step > abs(width) / 64:
        return 0.0
    power = math.log(values[1] / values[0]) / math.log((x[1] - end) / (x[0] - end))
    simple = float(Fraction(power).limit_denominator(100))
    power = simple if abs(simple - power) < 1e-5 else power
    return power if -1 < power < 8 and abs(power - round(power)) > 1e-3 else 0.0


def _cell(function: Callable[[Floats], Floats], origin: float, width: float, power: float) -> tuple[float, Patch]:
    """A cell and its error in mass, which is 0 if it is as good as floats allow."""
    x = origin + width * _NODES
    t, values = (x - origin) / width, function(x)  # t from the rounded x, so that a singular end adds no noise
    if not np.all(usable := np.isfinite(values) & (t > 0)):
        if abs(width) > 4096 * math.ulp(origin) or not usable.any():
            raise InputError(f"the density is not a finite number at x = {x[~usable][0]:g}")
        t, values = t[usable], values[usable]
    cell = Patch(origin, width, power, _fit(t, values / t**power))
    error = float(np.abs(cell.series[-3:]).sum())
    is_done = error <= 2e-14 * np.abs(cell.series).max() or abs(width) < 4096 * math.ulp(origin)
    return 0.0 if is_done else error * abs(width), cell


def _outward(function: Callable[[Floats], Floats], start: float, side: int) -> list[float]:
    """Cuts at doubling distances, over the scales on which a tail has mass."""
    steps = 2.0 ** np.arange(-200, 400)
    steps = steps[steps > 2.0**20 * math.ulp(start)]
    with np.errstate(over="ignore"):
        masses = np.nan_to_num(np.abs(function(start + side * steps))) * steps
    if not masses.max() < 1e300:
        raise InputError("the density grows without bound in a tail, so its mass is infinite")
    if not masses.max() > 0:
        return [start + side * 2.0**k for k in range(12)]
    first, last = np.flatnonzero(masses > 0.01 * masses.max())[0], np.flatnonzero(masses > 1e-32 * masses.max())[-1]
    return list(start + side * steps[first : last + 2])


def _cells(terms: list[Piece | CurveTerm], lo: float, hi: float) -> Iterator[Patch]:
    def function(x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return sum((term.floats(x) for term in terms[1:]), terms[0].floats(x))

    curves = [term for term in terms if isinstance(term, CurveTerm)]
    marks = [float(x) for curve in curves for x in curve.special_points]
    marks += [float(curve.path(_exactly(t))) for curve in curves for t in curve.profile.landmarks]
    cuts = sorted({x for x in (lo, hi, *marks) if lo <= x <= hi and math.isfinite(x)}) or [0.0]
    rough = set(cuts) if curves else set()
    if curves:
        cuts = sorted({*cuts, *(x for a, b in pairwise(cuts) for x in np.linspace(a, b, 9)[1:-1])})
    cuts = (_outward(function, cuts[0], -1)[::-1] if lo == -math.inf else []) + cuts
    cuts += _outward(function, cuts[-1], 1) if hi == math.inf else []

    def entry(a: float, b: float) -> tuple[float, float, Patch]:
        origin, width = (b, a - b) if b in rough and a not in rough else (a, b - a)
        error, cell = _cell(function, origin, width, _end_power(function, origin, width) if origin in rough else 0.0)
        return -error, a, cell

    heap = sorted(entry(a, b) for a, b in pairwise(cuts))
    scale = sum(abs(cell.mass) for _, _, cell in heap)
    while heap and -heap[0][0] > 1e-28 * scale and len(heap) < _MAX_CELLS:
        error, _, whole = heapq.heappop(heap)
        a, b = whole.ends
        parts = [entry(a, (a + b) / 2), entry((a + b) / 2, b)]
        # Halves that are both about as bad as the whole show the rounding of the function, not its shape.
        is_noise = -error < 1e-11 * scale and all(part[0] < error / 16 for part in parts)
        for part in parts:
            heapq.heappush(heap, (0.0, *part[1:]) if is_noise else part)
    return (cell for _, _, cell in sorted(heap, key=lambda item: item[1]))


def _exactly(x: float) -> Exact:
    return exact(Fraction(x))


class Tabulated:
    """A layer before smoothing: atoms, and cells in order."""

    def __init__(self, layer: Layer) -> None:
        self.sigma = float(layer.variance**0.5)
        self.cells: list[Patch] = []
        atoms = [(float(atom.x), float(atom.mass)) for atom in layer.loose_atoms]

        for lo, hi in pairwise([None, *layer.knots, None]):
            inside = layer.covering(hi, -1) if hi is not None else layer.covering(lo or exact(0))
            if not (terms := [term for term in inside if isinstance(term, Piece | CurveTerm)]):
                continue
            a, b = -math.inf if lo is None else float(lo), math.inf if hi is None else float(hi)
            if b - a > 4096 * math.ulp(min(abs(a), abs(b))) or b - a == math.inf:
                self.cells += _cells(terms, a, b)
            else:  # too narrow for floats to tell from a point
                atoms.append((a, sum(float(part.mass) for term in terms if (part := term.restricted(lo, hi)))))
        rows = np.concatenate([np.reshape(atoms, (-1, 2)), *(comb_of(lattice).lumped() for lattice in layer.lattices)])
        self.points, self.weights = rows[np.argsort(rows[:, 0], kind="stable")].T
        self.starts, self.stops = np.array([cell.ends for cell in self.cells]).reshape(-1, 2).T
        self.masses = np.array([cell.mass for cell in self.cells])
        self.mass = float(self.masses.sum() + self.weights.sum())

    def by_cell(self, x: Floats, value: Callable[[Patch, Floats], Floats]) -> Floats:
        """value(cell, x) for the cell that holds each x, and 0 where none does."""
        index, values = np.searchsorted(self.starts, x, side="right") - 1, np.zeros(len(x))
        if self.cells:
            index[x > self.stops[index]] = -1
            order = np.argsort(index, kind="stable")
            for group in np.split(order, np.flatnonzero(np.diff(index[order])) + 1):
                if len(group) and index[group[0]] >= 0:
                    values[group] = value(self.cells[index[group[0]]], x[group])
        return values

    def continuous_below(self, x: Floats) -> Floats:
        whole = np.concatenate([[0], np.cumsum(self.masses)])[np.searchsorted(self.stops, x, side="right")]
        partial = self.by_cell(x, lambda cell, y: np.where(y < cell.ends[1], cell.below(y), 0))
        total: Floats = whole + partial
        return total

    def blurred(self, x: Floats, kernel: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """∫ kernel((x − y)/σ) over the continuous part near each x, and where that window starts."""
        total, sigma = np.zeros(len(x)), self.sigma
        if not self.cells:
            return total, x
        # The window ends where the Gaussian is e^−40 of its value at the nearest mass.
        after = np.minimum(np.searchsorted(self.stops, x), len(self.cells) - 1)
        gaps = [
            np.maximum(np.maximum(self.starts[k] - x, x - self.stops[k]), 0) for k in (after, np.maximum(after - 1, 0))
        ]
        reach = sigma * np.sqrt(np.minimum(np.minimum(*gaps) / sigma, 39) ** 2 + 80)
        for cell, start, stop in zip(self.cells, self.starts, self.stops, strict=True):
            near = np.flatnonzero((x + reach > start) & (x - reach < stop))
            for rows in np.array_split(near, len(near) // 4096 + 1) if len(near) else ():
                total[rows] += cell.blurred(x[rows], reach[rows], sigma, kernel)
        return total, x - reach
