"""The neighbourhood of a point as a tail, by y = 1/|x − point|: for densities that vanish faster than any power."""

from __future__ import annotations

from functools import cached_property

from flint import arb

from lbtools.measures.measure import Measure
from lbtools.measures.shape import Shape, near_germ
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import PowerProfile, ProductProfile, Profile
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth, Slow
from lbtools.numerics.taylor.panel import Panel


class _ByGerm(Profile):
    """y ↦ shape(point + side/y), of which only the tail is known."""

    def __init__(self, shape: Shape, point: Exact, side: int, is_nonnegative: bool) -> None:
        self.shape, self.point, self.side, self.is_nonnegative = shape, point, side, is_nonnegative

    @cached_property
    def text(self) -> str:
        return f"inverted({self.shape.text}, {self.point}, {self.side})"

    def envelope(self, start: Exact, side: int) -> Envelope:
        if start <= 0:
            raise TooWide
        germ = self.shape.germ(Panel(*sorted((self.point, self.point + self.side / start))), -self.side)
        values, power = germ.model.range(), Decay(arb(1), slow=Slow(start, -germ.power))  # t = start/y
        return Envelope(power.times(values.abs_upper()), power.times(values.lower()) if values > 0 else None)

    def growth(self, side: int) -> Growth:
        with resolution(64):
            germ = near_germ(self.shape, self.point, self.side)
            return Growth(ZERO, ZERO, -germ.power) if germ.model.core() > 0 else super().growth(side)


def inverted(measure: Measure, point: Exact, side: int) -> Measure:
    """The law of 1/|x − point| on one side of the point. Use its right tail only, for a stretch with no knot inside."""
    parts: list[tuple[Exact, list[Profile]]] = []
    for layer in measure.layers:
        if layer.variance:
            parts.append((exact(1), [_ByGerm(layer, point, side, len(measure.layers) == 1)]))
            continue
        for term in layer.covering(point, side):
            own = term.profile.inverted(point, side) if isinstance(term, CurveTerm) and term.source is term else None
            if own is None or not isinstance(term, CurveTerm):
                parts.append((exact(1), [_ByGerm(term, point, side, getattr(term, "is_nonnegative", False))]))
            elif term.factor.degree == 0:
                parts.append((term.factor[0] * own[0], [own[1]]))
            else:
                parts.append((own[0], [own[1], _ByGerm(Piece(None, None, term.factor), point, side, False)]))
    jacobian = PowerProfile([(ZERO, exact(-2))])
    return Measure.of(
        *(CurveTerm(ZERO, None, Polynomial.of([c]), ProductProfile([*shapes, jacobian])) for c, shapes in parts)
    )
