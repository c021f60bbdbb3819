"""What every function on the line offers to the numerical methods."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import arb, ctx

from lbtools.measures.caching import Cached
from lbtools.measures.far import distance_of, far_between
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, Exact
from lbtools.numerics.taylor.adaptive import GUARD_BITS, resolution
from lbtools.numerics.taylor.decay import Envelope, Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[Any]"


class Shape(Cached):
    """A function that is analytic between its special points, where it may vanish or be singular."""

    @cached_property
    def text(self) -> str:
        """Determines the function, so that shapes with the same text cancel exactly."""
        raise NotImplementedError

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return ()

    def model(self, panel: Panel) -> Model:
        raise NotImplementedError

    def germ(self, panel: Panel, side: int) -> Germ:
        """The function on a panel whose end on `side` may be a special point."""
        return Germ.regular(self.model(panel), side)

    def envelope(self, start: Exact, side: int) -> Envelope:
        raise NoProof("no bound is known for the tail of this density")

    def growth(self, side: int) -> Growth:
        """Its exact order as side·x → ∞, where it is positive."""
        raise NoProof("the order of this density's tail is not known")

    def far_germ(self, start: Exact, side: int) -> Germ:
        """The density of t = start/x past the start, as `far` describes it."""
        return far_between(self.envelope(start, side), distance_of(start, side))

    def require_finite_elsewhere(self) -> None:
        """Raise unless it is integrable outside the tails that are known to be infinite."""

    def floats(self, x: Floats) -> Floats:
        raise NotImplementedError


def ball_at(shape: Shape, x: Exact) -> arb:
    """A shape's value at a point, to about the working precision."""
    with resolution(max(ctx.prec - GUARD_BITS, 16)):
        return shape.model(Panel(x, x)).at(arb(0))


def near_germ(shape: Shape, x: Exact, side: int, depth: int = 8) -> Germ:
    """The germ just to one side of x, on a panel narrow enough to show its sign if it has one."""
    ends = [*getattr(shape, "knots", ()), getattr(shape, "lo", None), getattr(shape, "hi", None), *shape.special_points]
    room = min((abs(end - x) for end in ends if end is not None and end != x), default=ONE)
    for halvings in (depth, 4 * depth, 16 * depth, 64 * depth, 256 * depth):
        try:
            germ = shape.germ(Panel(*sorted((x, x + room * side / 2**halvings))), -side)
        except TooWide:
            continue
        if germ.model.is_zero or not germ.sharp or not germ.model.core().contains(0):
            return germ
    raise NoProof(f"the order of a density at {x.brief()} is not known")
