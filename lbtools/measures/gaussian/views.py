"""A panel as the terms under a Gaussian see it. Lengths are in units of σ."""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, arb_poly, ctx

from lbtools.measures.gaussian.kernels import Offset
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import log2_above, working_precision
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

_NARROW = 3  # a panel of larger radius is modelled only from sources at least twice that far
_NEAR = 64  # beyond it, −z²/2 needs more bits than the working precision


class Point(NamedTuple):
    exact: Exact
    position: arb  # in units of σ


class View:
    """A panel as the sources see it."""

    def __init__(self, panel: Panel, sigma: Exact, position_bits: int) -> None:
        self.panel, self.sigma = panel, sigma
        with working_precision(ctx.prec + max(position_bits, panel.radius.log2() - sigma.log2() + 8)):
            unit = self.sigma.ball()
            self.position, self.radius = panel.centre.ball() / unit, panel.radius.ball() / unit
            self.ends = self.position - self.radius, self.position + self.radius
        self.is_wide = self.radius > _NARROW
        self.is_amid = False  # whether it is found to lie inside a curve, where a sum is flatter than its parts


class Sight:
    """How far a panel is from a point, along `direction`."""

    __slots__ = ("_offset", "centre", "direction", "gap", "point", "view")

    def __init__(self, view: View, point: Point, direction: int) -> None:
        self.view, self.point, self.direction = view, point, direction
        if direction > 0:
            self.centre, self.gap = view.position - point.position, view.ends[0] - point.position
        else:
            self.centre, self.gap = point.position - view.position, point.position - view.ends[1]
        self._offset: Offset | None = None

    def offset(self) -> Offset:
        """With enough bits for the exponent to be accurate in absolute terms."""
        if self._offset is None:
            view = self.view
            if abs(self.centre) < _NEAR and view.radius < _NEAR:
                self._offset = Offset.of(self.centre, view.radius * self.direction)
            else:
                with working_precision(ctx.prec + 2 * max(log2_above(self.centre), log2_above(view.radius))):
                    unit, distance = view.sigma.ball() * self.direction, view.panel.centre - self.point.exact
                    self._offset = Offset.of(distance.ball() / unit, view.panel.radius.ball() / unit)
        return self._offset

    def falloff(self, exponent: arb_poly | None) -> arb:
        """The most that exp(−z²/2 − exponent) is on the panel, for a positive gap."""
        if exponent is None:
            return (self.gap * self.gap / -2).upper().exp()
        return Model(arb_poly([1]), exponent=self.offset().exponent).relative_to(exponent).bound()
