"""A divergence without noise: a sum over the atoms, and over the cells between the knots of the two laws."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.distances.panels import Panels, Part
from lbtools.asymptotics.distances.tall import on_a_slope, tall_bump
from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.patterns import Pattern, fixed_shapes, pattern, varies
from lbtools.asymptotics.laws.ranges import density, shrinks
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import attempt, limit_of, named, size_of
from lbtools.asymptotics.sizes.size import NOTHING, Domain, Size, total
from lbtools.measures.intervals import End, distinct
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Shape
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.panel import Panel

_PANELS = 4


@dataclass(frozen=True)
class Tract:
    """A stretch with no knot inside, on which the laws differ."""

    p: Measure
    q: Measure
    d: Measure
    lo: End
    hi: End

    def terms(self, measure: Measure) -> list[Term]:
        covering = measure.sharp.covering(*((self.hi or ZERO, -1) if self.lo is None else (self.lo, 1)))
        return [part for term in covering if (part := term.restricted(self.lo, self.hi))]  # type: ignore[union-attr]

    @property
    def ends(self) -> tuple[Exact, Exact]:
        if self.lo is None or self.hi is None:
            raise NoProof("the laws differ on an unbounded set, by more than a constant factor")
        return self.lo, self.hi

    @cached_property
    def difference(self) -> Pattern:
        return pattern(self.terms(self.d), *self.ends)

    @cached_property
    def masses(self) -> tuple[Exact, Exact] | None:
        """The two masses, if one density is a constant times the other."""
        first, second = self.terms(self.p), self.terms(self.q)
        if self.p.is_smoothed or self.q.is_smoothed:
            return None
        if first and second:
            mine, theirs = (getattr(terms[0], "poly", None) or terms[0].factor for terms in (first, second))  # type: ignore[union-attr]
            if mine.degree != theirs.degree:
                return None
            ratio = mine.coefficients[-1] / theirs.coefficients[-1]
            if Measure.of(*first, *(term.times(Polynomial.of([-ratio])) for term in second)):
                return None
        return sum((term.mass for term in first), ZERO), sum((term.mass for term in second), ZERO)


def cells(p: Measure, q: Measure, d: Measure) -> Iterator[Tract]:
    knots = distinct([*p.sharp.knots, *q.sharp.knots])
    for lo, hi in pairwise([None, *knots, None]):
        if not d.is_empty_at(*((hi or ZERO, -1) if lo is None else (lo, 1))):
            yield Tract(p, q, d, lo, hi)


def atom_masses(q: Measure, d: Measure) -> Iterator[tuple[Exact, Exact]]:
    for atom in d.sharp.atoms:
        own = sum((other.mass for other in q.sharp.atoms if other.x == atom.x), ZERO)
        yield own + atom.mass, own


def divergence(kind: Kind, p: Measure, q: Measure, d: Measure) -> Exact:
    """`d` is p − q, and has no smoothed layer."""
    parts = list(cells(p, q, d))
    masses = [*atom_masses(q, d), *(cell.masses for cell in parts if cell.masses)]
    closed = sum((kind.of_masses(*pair) for pair in masses), ZERO)
    others = [_on_a_cell(kind, cell) for cell in parts if not cell.masses]
    return named(kind.function.__name__, total([size_of(closed), *others])) if others else closed


def total_variation(p: Measure, q: Measure, d: Measure) -> Exact:
    value = sum((abs(atom.mass) for atom in d.sharp.atoms), ZERO)
    for cell in cells(p, q, d):
        if cell.masses:
            value += abs(cell.masses[0] - cell.masses[1])
        else:
            value += named("tv", cell.difference.norm(lambda shape: fixed.norm(shape, 1)))
    return value / 2


def squared_norm(own: Pattern) -> Size:
    return own.norm(lambda shape: fixed.norm(shape, 2)) ** 2 / size_of(own.unit)


def _on_a_cell(kind: Kind, cell: Tract) -> Size:
    lo, hi = cell.ends
    failures: list[str] = []
    rough = None
    if shrinks(lo, hi):
        with attempt(failures):
            ranges = density(cell.p, lo, hi), density(cell.q, lo, hi)
            if (found := squared_norm(cell.difference) * kind.over_mean(*ranges)).is_sharp:
                return found
            rough = found  # it may yet be of a lower order than another cell
    if not cell.p.is_smoothed and not cell.q.is_smoothed:
        with attempt(failures):
            first, second = (pattern(cell.terms(law), lo, hi).parts for law in (cell.p, cell.q))
            if len(first) != 1 or len(second) != 1:
                raise NoProof(f"no bound is known between {lo.brief()} and {hi.brief()}")
            return _between_shapes(kind, first[0], second[0])
        with attempt(failures):  # in its own coordinate, a short cell on a base that vanishes nearby is a long one
            d, q = (
                [Part(size_of(s), shape.model) for s, shape in own.parts]
                for own in (cell.difference, pattern(cell.terms(cell.q), lo, hi))
            )
            if (found := _over_panels(Panels(kind, d, q), -ONE, ONE, NOTHING)).is_sharp:
                return found
    with attempt(failures):
        return tall_bump(kind, cell.difference, *ranges, ZERO) if rough is not None else on_a_long_cell(kind, cell)
    if shrinks(lo, hi) and not cell.q.is_smoothed:
        with attempt([]):
            return on_a_slope(kind, cell.difference, pattern(cell.terms(cell.q), lo, hi))
    if rough is None:
        raise NoProof(failures[-1])
    return rough


def _between_shapes(kind: Kind, *laws: tuple[Exact, Measure]) -> Size:
    signs = [Exact.sign(scale) * ONE for scale, _ in laws]
    first, second = ((s * sign, Measure.sum([(sign, shape)])) for (s, shape), sign in zip(laws, signs, strict=True))
    return kind.of_shapes(first, second)


def continued(cell: Tract, measure: Measure) -> list[tuple[Size, Measure]]:
    """The density on a long cell as a sum of fixed ones, each continued up to the limits of the cell's ends."""
    lo, hi = map(limit_of, cell.ends)
    parts = [(ONE, Measure({layer.variance: layer.terms})) for layer in measure.layers if layer.variance]
    for term in measure.sharp.covering(cell.ends[0]):
        whole = Piece(lo, hi, term.poly, term.rate) if isinstance(term, Piece) else term
        parts += fixed_shapes([whole])  # type: ignore[list-item]
    if varies(*(shape for _, shape in parts)):
        raise NoProof("a smoothed part of the base depends on ε")
    return [(size_of(scale), shape) for scale, shape in parts]


def highest(shape: Shape, cell: Tract) -> Size:
    """A bound on a fixed function, between the limits of the cell's ends."""
    with resolution(fixed.MODEL_BITS):
        return Size.of(max(shape.model(panel).bound() for panel in _panels(*map(limit_of, cell.ends))))


def _panels(lo: Exact, hi: Exact) -> list[Panel]:
    return [Panel(*ends) for ends in pairwise(lo + (hi - lo) * step / _PANELS for step in range(_PANELS + 1))]


def long_cells(cell: Tract) -> Iterator[Tract]:
    """The cell, cut at the limits of its ends, so that each long part lies between those limits."""
    cuts = [x for x in distinct(map(limit_of, cell.ends)) if cell.ends[0] < x < cell.ends[1]]
    return (Tract(cell.p, cell.q, cell.d, *ends) for ends in pairwise([cell.lo, *cuts, cell.hi]))


def on_a_long_cell(kind: Kind, cell: Tract) -> Size:
    if shrinks(*cell.ends):
        raise NoProof("the laws must differ there by polynomial pieces, on a base that stays positive")
    if len(parts := list(long_cells(cell))) > 1:
        return total(_on_a_cell(kind, part) for part in parts)
    d, q = ([Part(scale, shape.model) for scale, shape in continued(cell, law)] for law in (cell.d, cell.q))
    return between_limits(Panels(kind, d, q), cell)


def between_limits(panels: Panels, cell: Tract, margin: Size = NOTHING) -> Size:
    """The integral over a long cell less a margin, as that between the limits of its ends less what is missing."""
    lo, hi = map(limit_of, cell.ends)
    return _over_panels(panels, lo, hi, size_of((hi - lo) - (cell.ends[1] - cell.ends[0])) + margin)


def _over_panels(panels: Panels, lo: Exact, hi: Exact, missing: Size) -> Size:
    measured = [part for panel in _panels(lo, hi) for part in panels.measured(panel)]

    def band(domain: Domain) -> Interval:
        lost = missing.values(domain).reach * max(panels.highest(part, domain) for part in measured)
        return sum((panels.integral(part, domain) for part in measured), Interval(-lost, 0))

    return Size(panels.order, band)
