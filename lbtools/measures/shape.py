"""What every function on the line offers to the numerical methods."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from flint import ctx

from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.taylor.decay import Envelope, Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel, Span, Tail

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[Any]"
End: TypeAlias = Exact | None  # None is −∞ as a left end and +∞ as a right end
T = TypeVar("T")


class Cached:
    """Keeps balls, which depend on the working precision and do not pickle, apart from an object's exact data."""

    def at_precision(self, key: object, compute: Callable[[], T]) -> T:
        """`compute()`, which must not depend on the length of series, once for each precision."""
        cache: dict[object, T] = self.__dict__.setdefault("_balls", {})
        if (full_key := (key, ctx.prec)) not in cache:
            cache[full_key] = compute()
        return cache[full_key]

    def __getstate__(self) -> dict[str, Any]:
        derived = {name for name in self.__dict__ if isinstance(getattr(type(self), name, None), cached_property)}
        return {name: value for name, value in self.__dict__.items() if name != "_balls" and name not in derived}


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

    def floats(self, x: Floats) -> Floats:
        raise NotImplementedError


def distinct(points: Iterable[End]) -> list[Exact]:
    """The finite points in order, without repeats, even those written differently."""
    ordered = sorted(dict.fromkeys(point for point in points if point is not None))
    return ordered[:1] + [right for left, right in pairwise(ordered) if left != right]


def overlap(first: tuple[End, End], second: tuple[End, End]) -> tuple[End, End] | None:
    """The common part of two intervals, unless it is empty or a point."""
    lo = max((end for end in (first[0], second[0]) if end is not None), default=None)
    hi = min((end for end in (first[1], second[1]) if end is not None), default=None)
    return None if lo is not None and hi is not None and lo >= hi else (lo, hi)


def spans(lo: End, hi: End, cuts: Iterable[Exact]) -> list[Span]:
    """Panels and tails that cover an interval, cut at those of `cuts` that lie inside."""
    inside = (cut for cut in cuts if (lo is None or lo < cut) and (hi is None or cut < hi))
    points = distinct([lo, hi, *inside]) or [ZERO]
    step = points[-1] - points[0] or ONE
    tails = [Tail(points[index], side, step) for end, index, side in ((lo, 0, -1), (hi, -1, 1)) if end is None]
    return [*(Panel(left, right) for left, right in pairwise(points)), *tails]


def special_side(panel: Panel, special_points: Iterable[Exact]) -> int:
    """Which end of the panel is a special point: −1, 1, or 0 for neither."""
    left, right = panel.lo in special_points, panel.hi in special_points
    if left and right:
        raise TooWide
    return right - left
