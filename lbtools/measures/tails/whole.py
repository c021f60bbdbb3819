"""Bounds on the right tail of a measure's density, from those of its layers."""

from __future__ import annotations

from functools import cached_property

from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.tails.layers import NO_GERM, LayerTail, far_out, reduced
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact, exact
from lbtools.numerics.taylor.decay import CONSTANT, Decay, Growth, above_sum
from lbtools.numerics.taylor.germ import Germ


class RightTail:
    def __init__(self, measure: Measure) -> None:
        self.measure, self.layers = measure, [LayerTail(layer) for layer in measure.layers]

    @property
    def exists(self) -> bool:
        return any(layer.variance or layer.edge is None for layer in self.layers)

    def upper(self, start: Exact) -> Decay | None:
        """An envelope above the density's size past `start`, or None if it is 0 there."""
        decays = [decay for layer in self.layers for decay in layer.upper(start)]
        return above_sum(decays) if decays else None

    @cached_property
    def _signs(self) -> tuple[list[LayerTail], RightTail]:
        """Layers known to be non-negative, and the rest.

        A certified law with one layer is non-negative before smoothing: `prove_nonnegative` accepts no other.
        """
        if len(self.layers) == 1:
            return self.layers, RightTail(Measure({}))

        def part(is_nonnegative: bool) -> RightTail:
            return RightTail(self.measure.mapped(lambda term: [term] if term.is_nonnegative == is_nonnegative else []))

        return part(True).layers, part(False)

    @cached_property
    def leading(self) -> LayerTail:
        tails = [layer for layer in self._signs[0] if layer.variance or layer.edge is None]
        if not tails:
            raise NoProof("a density is not known to be positive in its tail")
        return tails[0] if len(tails) == 1 else max(tails, key=lambda layer: layer.growth or CONSTANT)

    def lower(self, start: Exact) -> Decay:
        """A falling envelope below a law's density past `start`."""
        loss = self._signs[1].upper(start)
        return reduced(self.leading.lower(start), [loss] if loss else [])

    @cached_property
    def growth(self) -> Growth | None:
        """The exact order of a law's tail, or None if there is no tail."""
        if not self.exists:
            return None
        growth = self.leading.growth
        assert growth is not None
        if not self._signs[1].is_lighter_than(growth):
            far_out(self.measure.knots, self.lower)  # the rest is at most a share of the leading layer
        return growth

    @cached_property
    def has_power(self) -> bool:
        """Whether some term is known to fall like a power."""
        orders = (
            term.orders.get(term.direction)
            for layer in self.layers
            for term in layer.endless
            if isinstance(term, CurveTerm)
        )
        return any(order and order[1].is_power for order in orders)

    def far_germ(self, start: Exact) -> Germ:
        """The density of t = start/x past the start, as `far` describes it."""
        return sum((layer.far_germ(start) for layer in self.layers), NO_GERM)

    def is_lighter_than(self, growth: Growth) -> bool:
        """Whether its size is known to fall exponentially faster than that order."""
        rates = [
            (-1 / (2 * layer.variance), ZERO, layer.edge / layer.variance)
            for layer in self.layers
            if layer.edge is not None and layer.variance
        ]
        for layer in self.layers:
            for term in layer.endless:
                if isinstance(term, Piece):
                    rates.append((ZERO, ZERO, term.rate))
                elif term.direction in term.orders and term.path.degree == 1:
                    own = term.orders[term.direction][1].moved(abs(term.path[1]), term.path[0])
                    rates.append(own.smoothed(layer.variance).rate)
                else:
                    return False
        return all(rate < growth.rate for rate in rates)


def has_heavy_tail(measure: Measure) -> bool:
    """Whether its mean may fail to be finite; False is a proof that it is."""
    curves = (curve for layer in measure.layers for curve in layer.curves)
    return any(
        end is None and (side not in curve.orders or not curve.orders[side][1].has_moment(curve.path.degree))
        for curve in curves
        for side, end in ((-1, curve.start), (1, curve.stop))
    )


def exact_tail(term: Term, side: int) -> tuple[int, Growth] | None:
    """Its sign and its order, if it has a tail there and they are known."""
    term = term.curve if isinstance(term, Lattice) else term
    if (term.hi if side > 0 else term.lo) is not None:
        return None
    if isinstance(term, Piece):
        degree = term.poly.degree
        return term.poly[degree].sign() * side**degree, Growth(ZERO, term.rate * side, exact(degree))
    if not isinstance(term, CurveTerm) or term.path.degree > 1 or side * term.direction not in term.orders:
        return None
    sign, growth = term.orders[side * term.direction]
    return sign, growth.moved(abs(term.path[1]), term.path[0] * side)
