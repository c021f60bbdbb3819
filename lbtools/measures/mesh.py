"""Where to cut the line: at every knot of a density, and about 2σ apart around the knots of a smoothed one."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from flint import ctx

from lbtools.measures.gaussian.smoothing import deviation
from lbtools.measures.intervals import End, distinct
from lbtools.measures.layer import Layer
from lbtools.measures.measure import Measure
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.taylor.panel import Panel, Span, Tail


def _is_before(x: Exact, y: Exact) -> bool:
    """Whether x < y is proved. A computed end may equal a point of the mesh unprovably; the point is then skipped.

    Such an end is a quantile strictly inside a cell of its own law, so the point is never one of that law's knots.
    """
    return x < y if x.is_elementary and y.is_elementary else (y - x).sign_at(ctx.prec + 256) == 1


def _step(layer: Layer) -> Exact:
    return (2 * deviation(layer.variance)).rounded()


def _away_from_knot(panel: Panel, step: Exact, knots: list[Exact]) -> Exact | None:
    """Where to cut a wide panel that is near a knot: one step away while within a few σ, as that is what makes it
    fail; further out, at twice the distance, and then half way in its logarithm."""
    index = bisect.bisect_left(knots, panel.centre)
    gaps = [(panel.lo - knots[index - 1], -1)] if index else []
    gaps += [(knots[index] - panel.hi, 1)] if index < len(knots) else []
    gap, side = min((gap.rounded(), side) for gap, side in gaps)
    if gap < -step:  # the knot is well inside
        return None
    if gap < step * math.isqrt((ctx.prec + panel.radius.log2() - step.log2()) // 4):
        return panel.end(side) - step * side
    if 64 * gap < panel.radius.rounded():
        octaves = 0 if gap < 16 * step else (panel.radius.log2() - gap.log2()) // 2
        return panel.end(side) - gap * exact(2) ** octaves * side
    return None


class Mesh:
    """Starting panels for some measures, and the way to split them. The number of panels does not grow as σ falls."""

    def __init__(self, measures: Sequence[Measure], extra: Iterable[Exact] = (), focus: Measure | None = None) -> None:
        """The knots of `focus` are the likeliest trouble, so panels are split near them first."""
        self.special_points = frozenset(point for measure in measures for point in measure.special_points)
        self.hard = distinct([*self.special_points, *extra, *(x for m in measures for x in m.sharp.knots)])
        self.soft: dict[Exact, list[Exact]] = {}  # a step of about 2σ, and the knots smoothed at that σ
        for layer in (layer for measure in measures for layer in measure.layers if layer.variance):
            self.soft.setdefault(_step(layer), []).extend(layer.knots or [ZERO])
        layers = focus.layers if focus else []
        self.focus = [(_step(layer), layer.knots) for layer in layers if layer.variance and layer.knots]
        self.soft = {step: distinct(knots) for step, knots in self.soft.items()}
        self.centres = [m.landmarks[0] for m in measures if m and not m.knots]
        self._measures = measures

    @cached_property
    def points(self) -> list[Exact]:
        points = [*self.hard, *self.centres]
        for step, knots in self.soft.items():
            cells = {math.floor(knot / step + HALF) for knot in knots}
            points += [step * index for index in sorted({cell + k for cell in cells for k in range(-2, 3)})]
        return distinct(points) or [ZERO]

    @cached_property
    def step(self) -> Exact:
        return max([*self.soft, *(m.tail_scale for m in self._measures if m.tail_scale)], default=ONE)

    def spans(self, lo: End = None, hi: End = None, tails: Sequence[int] = (-1, 1)) -> list[Span]:
        """Panels from lo to hi, or to the last point where that is None, and a tail on each side in `tails`."""
        first = 0 if lo is None else bisect.bisect_left(self.points, True, key=lambda x: _is_before(lo, x))
        last = (
            len(self.points)
            if hi is None
            else bisect.bisect_left(self.points, True, key=lambda x: not _is_before(x, hi))
        )
        points = [
            x
            for x in (
                lo,
                *self.points[first:last],
                None if hi is lo or (lo is not None and hi is not None and (hi - lo).is_zero) else hi,
            )
            if x is not None
        ]
        panels: list[Span] = [Panel(left, right) for left, right in pairwise(points)]
        return panels + [Tail(points[0 if side < 0 else -1], side, self.step) for side in tails]

    def outward(self, x: Exact, side: int) -> Exact:
        """The nearest point of the mesh at x or beyond it."""
        index = bisect.bisect_left(self.points, x) if side > 0 else bisect.bisect_right(self.points, x) - 1
        return self.points[index] if 0 <= index < len(self.points) else x

    def split(self, span: Span) -> Sequence[Span]:
        if isinstance(span, Tail):
            return self._shortened(span)
        for step, knots in (*self.focus, *self.soft.items()):
            if span.radius.rounded() > 2 * step and (cut := _away_from_knot(span, step, knots)) is not None:
                return [Panel(span.lo, cut), Panel(cut, span.hi)]
        return span.halves()

    def _shortened(self, tail: Tail) -> Sequence[Span]:
        points, start = self.points, tail.start
        index = bisect.bisect_right(points, start) if tail.side > 0 else bisect.bisect_left(points, start) - 1
        if not 0 <= index < len(points):
            beyond = abs(start - points[0 if tail.side < 0 else -1])
            return tail.cut(start + max(tail.step, (beyond / 2).rounded()) * tail.side, tail.step)
        return tail.cut(points[index], tail.step)
