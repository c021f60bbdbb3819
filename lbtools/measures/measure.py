"""Signed measures in a canonical form, so that what two laws share cancels exactly in their difference."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from lbtools.measures.gaussian.smoothing import deviation
from lbtools.measures.intervals import End, distinct, grouped
from lbtools.measures.layer import Layer, Term, total_of
from lbtools.measures.shape import Shape
from lbtools.measures.terms.curve_integrals import Accumulated
from lbtools.measures.terms.infinite import total_mass
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


class Measure(Shape):
    """A sum of layers with different variances. As a shape, it is the density of its continuous part."""

    def __init__(self, layers: Mapping[Exact, Iterable[Term | Accumulated]]) -> None:
        groups = grouped([(variance, list(terms)) for variance, terms in layers.items()])
        built = (Layer((term for terms in lists for term in terms), variance) for variance, lists in groups)
        self.layers = [layer for layer in built if layer.has_atoms or layer.spreads]

    @staticmethod
    def of(*terms: Term) -> Measure:
        return Measure({ZERO: terms})

    @staticmethod
    def sum(parts: Iterable[tuple[Exact, Measure]]) -> Measure:
        """A linear combination."""
        layers: dict[Exact, list[Term]] = {}
        for weight, measure in parts:
            factor = Polynomial.of([weight])
            for layer in measure.layers if weight else ():
                terms = layer.terms if (weight - 1).is_zero else [term.times(factor) for term in layer.terms]
                layers.setdefault(layer.variance, []).extend(terms)
        return Measure(layers)

    def __add__(self, other: Measure) -> Measure:
        return Measure.sum([(ONE, self), (ONE, other)])

    def __sub__(self, other: Measure) -> Measure:
        return Measure.sum([(ONE, self), (-ONE, other)])

    def __bool__(self) -> bool:
        return bool(self.layers)

    def mapped(self, change: Callable[[Term], Iterable[Term | Accumulated | None]]) -> Measure:
        """Each term replaced by others, before smoothing."""
        return Measure(
            {layer.variance: [new for term in layer.terms for new in change(term) if new] for layer in self.layers}
        )

    def smoothed(self, variance: Exact) -> Measure:
        if not variance:
            return self
        closed = {id(curve): curve.smoothed_formula(variance) for layer in self.layers for curve in layer.curves}
        if any(closed.values()):  # those are smoothed in place, and keep their layer
            kept = self.mapped(lambda term: [closed.get(id(term))])
            return kept + self.mapped(lambda term: [] if closed.get(id(term)) else [term]).smoothed(variance)
        smoothed = Measure({})
        smoothed.layers = [layer.smoothed(variance) for layer in self.layers]
        return smoothed

    def moved(self, scale: Exact, shift: Exact) -> Measure:
        """The measure of scale·X + shift."""
        return Measure(
            {layer.variance * scale**2: [term.moved(scale, shift) for term in layer.terms] for layer in self.layers}
        )

    @cached_property
    def continuous(self) -> Measure:
        """Without its atoms."""
        layers = {layer.variance: layer.terms if layer.variance else layer.spreads for layer in self.layers}
        return Measure(layers)

    @property
    def has_lattices(self) -> bool:
        """Whether any layer has one, smoothed or not."""
        return any(layer.lattices for layer in self.layers)

    @cached_property
    def narrow_peaks(self) -> list[tuple[Exact, Exact]]:
        """The centre and rough width of each term that has its mass in a small part of its support."""
        ends = (map(c.path, c.profile.bulk) for layer in self.layers for c in layer.curves if c.profile.bulk)
        return [((lo + hi) / 2, abs(hi - lo)) for lo, hi in ends]

    @cached_property
    def reflected(self) -> Measure:
        return self.moved(-ONE, ZERO)

    @cached_property
    def cumulative(self) -> Measure:
        """The function x ↦ the mass of (−∞, x]. Accumulating commutes with smoothing."""
        return self.mapped(lambda term: term.cumulative())

    @cached_property
    def sharp(self) -> Layer:
        """The layer that is not smoothed, which may be empty."""
        return self.layers[0] if self.layers and not self.layers[0].variance else Layer([], ZERO)

    @property
    def is_smoothed(self) -> bool:
        """Whether any layer is."""
        return any(layer.variance for layer in self.layers)

    def edge(self, side: int) -> End:
        """The end of the support on one side."""
        return None if self.is_smoothed else self.sharp.edge(side)

    @cached_property
    def text(self) -> str:
        return " + ".join(layer.text for layer in self.layers)

    @cached_property
    def knots(self) -> list[Exact]:
        return distinct(knot for layer in self.layers for knot in layer.knots)

    @cached_property
    def landmarks(self) -> list[Exact]:
        """The knots, and where each curve without ends is centred. They only guide where to look."""
        curves = (curve for layer in self.layers for curve in layer.curves if curve.lo is None and curve.hi is None)
        return distinct([*self.knots, *(curve.path[0] for curve in curves)]) or [ZERO]

    @cached_property
    def tail_scale(self) -> Exact | None:
        """Roughly the longest distance over which a tail falls, if there is one."""
        scales = [deviation(layer.variance) for layer in self.layers if layer.variance]
        for layer in self.layers:
            scales += [1 / abs(piece.rate) for piece in layer.pieces if piece.rate]
            scales += [
                abs(curve.path[1]) * curve.profile.spread
                for curve in layer.curves
                if curve.path[1] and None in (curve.lo, curve.hi)
            ]
            scales += [abs(term.step) * term.counts.spread for term in layer.lattices if term.last is None]
        return max(scales).rounded() if scales else None

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return self.sharp.special_points

    @cached_property
    def mass(self) -> Exact:
        return total_mass(term for layer in self.layers for term in layer.terms)

    def is_empty_at(self, x: Exact, side: int = 1) -> bool:
        """Whether there is no density just to one side of x."""
        return not self.is_smoothed and not self.sharp.covering(x, side)

    def model(self, panel: Panel) -> Model:
        return total_of(layer.model(panel) for layer in self.layers)

    def germ(self, panel: Panel, side: int) -> Germ:
        return sum((layer.germ(panel, side) for layer in self.layers), Germ.regular(Model.zero(), side))

    def value(self, x: Exact, side: int = 1) -> Exact:
        return sum((layer.value(x, side) for layer in self.layers), ZERO)
