"""The Hölder constant of a density, on an interval or on the whole line."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement, count, product

from flint import arb

from lbtools.measures.analysis.extrema import Supremum, largest_slope, unless_proved_continuous
from lbtools.measures.analysis.jumps import first_jump
from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.transforms import slope_of
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import NoProof, TooWide, Undecided
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.following import followed
from lbtools.numerics.limits import bits_for
from lbtools.numerics.precision import check_effort
from lbtools.numerics.taylor.adaptive import Diverges, resolution
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.model_shape import maximum
from lbtools.numerics.taylor.panel import Panel, Span

_UNBOUNDED = arb("inf")


@followed
def holder_constant(measure: Measure, beta: Exact, lo: End, hi: End, digits: int) -> Enclosure:
    """The least L with |g(x) − g(y)| ≤ L·|x − y|^γ on (lo, hi), for derivative g of order ⌈β⌉ − 1 and the rest γ."""
    order, is_proved = math.ceil(beta) - 1, True
    derivative = measure
    for taken in range(order + 1):
        derivative = slope_of(derivative) if taken else derivative
        try:
            if first_jump(derivative, lo, hi) is not None:
                return INFINITY
        except Undecided:
            is_proved = False
    if beta.is_integer:
        found = largest_slope(derivative, lo, hi, digits, [measure]).enclosure(digits)
    else:
        bits = bits_for(digits)
        with resolution(bits + 16):
            found = Enclosure.of_ball(_Quotients(derivative, beta - order, measure, lo, hi).largest(bits), bits + 4)
    return found if is_proved else unless_proved_continuous(found)


class _Box:
    """A span, with what is known of g on it."""

    def __init__(self, span: Span, function: Supremum, slope: Supremum, mesh: Mesh) -> None:
        self.span, self._shapes, self._mesh = span, (function, slope), mesh
        self.panel = span if isinstance(span, Panel) else None
        if isinstance(span, Panel):
            self.lo, self.hi = span.lo, span.hi
        else:  # only a tail's finite end is ever measured from
            self.lo = self.hi = span.start
        self.rank = 0 if isinstance(span, Panel) else span.side

    @cached_property
    def model(self) -> Model:
        return self._shapes[0].model(self.span).flat()

    @cached_property
    def is_bounded(self) -> bool:
        """Whether it is narrow enough to have models."""
        try:
            return bool(self.model.bound().is_finite() and self.steepness.is_finite())
        except TooWide:
            return False
        except Diverges:
            raise NoProof("a Hölder constant of fractional order needs a bounded slope") from None

    @cached_property
    def steepness(self) -> arb:
        return self._shapes[1].model(self.span).bound()

    @cached_property
    def samples(self) -> list[tuple[Exact, arb]]:
        points = () if self.panel is None else ((self.lo, -1), (self.panel.centre, 0), (self.hi, 1))
        return [(x, self.model.at(arb(u))) for x, u in points]

    @cached_property
    def parts(self) -> list[_Box]:
        return _in_order([_Box(span, *self._shapes, self._mesh) for span in self._mesh.split(self.span)])

    def highest(self, sign: int, tilt: arb) -> arb:
        """An upper bound on sign·g(x) + tilt·(x − lo)."""
        assert self.panel is not None
        return maximum(self.model * sign + self.panel.distance(self.lo) * tilt).value.upper()


def _in_order(cells: list[_Box]) -> list[_Box]:
    return sorted(cells, key=lambda cell: (cell.rank, cell.lo))


class _Quotients:
    """Branch and bound for the largest |g(y) − g(x)|/(y − x)^γ, over x in one cell and y in the same or a later one."""

    def __init__(self, function: Measure, power: Exact, original: Measure, lo: End, hi: End) -> None:
        slope = slope_of(function)
        mesh = Mesh([function, slope, original])
        shapes = Supremum(function, mesh), Supremum(slope, mesh)
        spans = mesh.spans(lo, hi, [side for side, end in ((-1, lo), (1, hi)) if end is None])
        self.cells = _in_order([_Box(span, *shapes, mesh) for span in spans])
        self.power, self.least = power.ball(), arb(0)

    def largest(self, bits: int) -> arb:
        heap: list[tuple[arb, int, _Box, _Box]] = []
        serial = count()
        pairs = list(combinations_with_replacement(self.cells, 2))
        while True:
            check_effort()
            for left, right in pairs:
                if not (top := self._bound(left, right)) <= self.least:
                    heapq.heappush(heap, (-top, next(serial), left, right))
            if not heap or -heap[0][0] - self.least <= self.least / arb(2) ** bits:
                return self.least.union(self.least.max(-heap[0][0])) if heap else self.least
            pairs = list(self._split(*heapq.heappop(heap)[2:]))

    @staticmethod
    def _split(left: _Box, right: _Box) -> Iterator[tuple[_Box, _Box]]:
        if left is right:
            return combinations_with_replacement(left.parts, 2)
        if left.is_bounded != right.is_bounded:
            return product([left], right.parts) if left.is_bounded else product(left.parts, [right])
        if left.panel and right.panel and left.is_bounded:
            if left.panel.radius > 2 * right.panel.radius:
                return product(left.parts, [right])
            if right.panel.radius > 2 * left.panel.radius:
                return product([left], right.parts)
        return product(left.parts, right.parts)

    def _bound(self, left: _Box, right: _Box) -> arb:
        top = self._upper(left, right) if left.is_bounded and right.is_bounded else _UNBOUNDED
        return top.upper() if top.is_finite() else _UNBOUNDED

    def _upper(self, left: _Box, right: _Box) -> arb:
        for (x, at_x), (y, at_y) in product(left.samples, right.samples):
            if x < y:
                self.least = max(self.least, ((at_y - at_x).abs_lower() / (y - x).ball() ** self.power).lower())
        rise = (right.model.range() - left.model.range()).abs_upper()
        near = ZERO if left is right else right.lo - left.hi
        if rise.is_zero():
            return rise
        if not near:
            # |g(y) − g(x)| is at most both `rise` and steepness·(y − x), and so at most their weighted geometric mean.
            steepness = left.steepness.max(right.steepness)
            if left.panel and right.panel:
                rise = rise.min(steepness * (right.hi - left.lo).ball())
            return arb(0) if steepness.is_zero() else steepness**self.power * rise.abs_upper() ** (1 - self.power)
        base = near.ball() ** self.power
        if not (left.panel and right.panel) or rise / base <= self.least:
            return rise / base
        # δ^γ is concave, so it is above its chord. That makes ±(g(y) − g(x)) − L·δ^γ at most a sum of a function of
        # x and one of y. If that sum is at most `excess`, the quotient is at most L + excess/δ^γ.
        far = right.hi - left.lo
        tilt = self.least * (far.ball() ** self.power - base) / (far - near).ball()
        offset = self.least * base + tilt * (left.hi - left.lo).ball()
        excess = max((right.highest(sign, -tilt) + left.highest(-sign, tilt) - offset).upper() for sign in (1, -1))
        return (self.least + excess.max(arb(0)) / base).min(rise / base)
