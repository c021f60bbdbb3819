"""Stretches of the line: finite panels, and tails that run to infinity."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, arb_poly

from lbtools.numerics.exact.number import HALF, Exact
from lbtools.numerics.taylor.model import Model


class Panel:
    """[lo, hi], with the coordinate u for which x = centre + radius·u."""

    __slots__ = ("centre", "hi", "lo", "radius")

    def __init__(self, lo: Exact, hi: Exact) -> None:
        self.lo, self.hi = lo, hi
        self.radius = (hi - lo) * HALF
        self.centre = lo + self.radius

    def end(self, side: int) -> Exact:
        return self.lo if side < 0 else self.hi

    def line(self, origin: Exact) -> arb_poly:
        """x − origin. The subtraction is exact, so a panel far from 0 loses no digits."""
        return arb_poly([(self.centre - origin).ball(), self.radius.ball()])

    def distance(self, origin: Exact) -> Model:
        return Model(self.line(origin))

    def coordinate(self, x: Exact) -> arb:
        return (x - self.centre).ball() / self.radius.ball()

    def halves(self) -> list[Panel]:
        return [Panel(self.lo, self.centre), Panel(self.centre, self.hi)]


@dataclass(frozen=True)
class Tail:
    """Everything beyond `start` on one side (−1 or 1). `step` is the width of the next panel to be cut from it."""

    start: Exact
    side: int
    step: Exact

    def cut(self, at: Exact, step: Exact) -> list[Panel | Tail]:
        return [Panel(self.start, at) if self.side > 0 else Panel(at, self.start), Tail(at, self.side, step)]

    def halves(self) -> list[Panel | Tail]:
        return self.cut(self.start + self.step * self.side, 2 * self.step)


Span = Panel | Tail
