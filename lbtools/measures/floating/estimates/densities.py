"""A measure in floating point: its atoms, and the logarithm of its density with the places to look at it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from lbtools.measures.floating.estimates.blurring import Blurred
from lbtools.measures.floating.estimates.combs import Dust, comb_of
from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import Function, Logs, as_float
from lbtools.measures.floating.estimates.quadrature import Stub, integrate
from lbtools.measures.floating.estimates.spreads import Spread, is_narrow, with_balls
from lbtools.measures.layer import Layer
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats, ball_at
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import CallableProfile, Profile
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.precision import working_precision


def spread_of(term: Piece | CurveTerm) -> Spread:
    with working_precision(64):
        return term.at_precision("spread", lambda: Spread(term, _smoothing))


def density_of(measure: Measure) -> Density:
    with working_precision(64):
        return measure.at_precision("density", lambda: Density(measure))


def _smoothing(profile: Profile) -> tuple[Function, Layout] | None:
    if not isinstance(measure := getattr(profile, "measure", None), Measure):
        return None
    return density_of(measure), density_of(measure).layout


def is_opaque(term: object) -> bool:
    """Whether a term rests on a function that is known only by its values."""
    profile = getattr(term, "profile", None)
    if isinstance(measure := getattr(profile, "measure", None), Measure):
        return any(is_opaque(inner) for layer in measure.layers for inner in layer.terms)
    return isinstance(profile, CallableProfile) or (isinstance(term, Lattice) and not term.counts.is_known)


def frame(measures: Sequence[Measure]) -> tuple[Exact, Exact]:
    """An origin and a unit in which floats resolve these measures: 0 and 1, unless they are far off or extreme."""
    points = sorted(point for measure in measures for point in measure.landmarks)
    scale = max([points[-1] - points[0], *(m.tail_scale for m in measures if m.tail_scale)]) or ONE
    if abs(scale.log2()) > 40 or (points[0] and points[0].log2() > scale.log2() + 6):
        return points[0], scale.rounded()
    return ZERO, ONE


def _sum(spreads: Iterable[Spread], x: Floats) -> Logs:
    order = np.argsort(x)
    ordered, total = x[order], Logs.zeros(len(x))
    for spread in spreads:
        rows = order[np.searchsorted(ordered, spread.lo) : np.searchsorted(ordered, spread.hi)]
        if len(rows):
            values = spread.density(x[rows])
            total.put(rows, values if (total.size[rows] == -np.inf).all() else total[rows].plus(values))
    return total


def atoms_of(layer: Layer) -> tuple[Floats, Logs]:
    """In order, but for the dust of its lattices."""
    points = [np.array([as_float(atom.x) for atom in layer.loose_atoms])]
    weights = [Logs.exactly([atom.mass for atom in layer.loose_atoms])]
    for comb in map(comb_of, layer.lattices):
        points.append(comb.place(comb.run.listed))
        weights.append(comb.weight(comb.run.listed).scaled(np.log(comb.run.shares)))
    order = np.argsort(np.concatenate(points), kind="stable")
    return np.concatenate(points)[order], Logs.joined(weights)[order]


def dust_of(layer: Layer) -> list[Dust]:
    return [dust for lattice in layer.lattices for dust in comb_of(lattice).dust()]


class Density:
    """The density of a measure's continuous part, as a function on arrays."""

    def __init__(self, measure: Measure) -> None:
        self.measure, self.sharp = measure, _spreads(measure.sharp)
        self.blurred = [(layer, _blurred(layer)) for layer in measure.layers if layer.variance]
        self.lo = -math.inf if self.blurred else min((spread.lo for spread in self.sharp), default=math.inf)
        self.hi = math.inf if self.blurred else max((spread.hi for spread in self.sharp), default=-math.inf)

    @cached_property
    def layout(self) -> Layout:
        return Layout.union([*(spread.placed for spread in self.sharp), *(part.layout for _, part in self.blurred)])

    def __call__(self, x: Floats) -> Logs:
        total = _sum(self.sharp, x)
        for layer, blurred in self.blurred:
            values = blurred(x)
            if not any(map(is_opaque, layer.terms)) and (near := np.flatnonzero(np.abs(x) < 1e12)).size:
                values.put(near, with_balls(values[near], x[near], lambda y, layer=layer: ball_at(layer, y)))  # type: ignore[misc]
            total = total.plus(values)
        return total


def _spreads(layer: Layer) -> list[Spread]:
    spreads = []
    terms: list[Piece | CurveTerm] = [*layer.pieces, *layer.curves]
    for term in terms:
        lo, hi = as_float(term.lo, -1), as_float(term.hi, 1)
        if not is_narrow(lo, hi, 2**10):
            spreads.append(spread_of(term))
        elif not is_opaque(term) and term.absolute_mass() > 0 and not _is_rounding(term, layer):
            raise PrecisionError(f"a part of a law near x = {lo:.6g} is too narrow for a floating-point estimate")
    return spreads


def _is_rounding(term: Piece | CurveTerm, layer: Layer) -> bool:
    """Whether a sliver is only what is left between two ends that should be one."""
    return len(layer.spreads) > 1 and term.absolute_mass() < 1e-14


def _blurred(layer: Layer) -> Blurred:
    sigma, spreads = as_float(layer.variance**HALF), _spreads(layer)
    points, weights = atoms_of(layer)
    if not 1e-290 < sigma < 1e290 or (np.spacing(np.abs(points)) > sigma / 2**10).any():
        raise PrecisionError("the noise is too narrow or too wide for a floating-point estimate")
    rest = [
        Stub(lo, hi, integrate(density, layout, lo, hi).settled()[None, :].sum(axis=1))
        for lo, hi, density, layout in dust_of(layer)
    ]
    if not spreads:
        return Blurred(points, weights, rest, None, sigma)
    layout = Layout.union(spread.placed for spread in spreads)
    ends = min(spread.lo for spread in spreads), max(spread.hi for spread in spreads)
    return Blurred(points, weights, rest, (lambda x: _sum(spreads, x), layout, *ends), sigma)
