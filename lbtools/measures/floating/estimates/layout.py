"""Where to look at a function: between its features, and on ladders toward infinity and each singular point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lbtools.measures.floating.estimates.panels import Cuts
from lbtools.measures.shape import Floats

# In e-folds of distance.
LADDER = np.array([0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 48, 64, 85, 113, 150, 200, 266, 354, 470, 600, 780, 1400.0])
_NEAREST, _FARTHEST = 1e-300, 1e300
_GRAINS = 2.0**20  # a singular point is approached to so many times the rounding of its place


@dataclass(frozen=True)
class Layout:
    """The features of a function. `rough` maps each point where it may be singular to the rounding of that place."""

    cuts: Floats = field(default_factory=lambda: np.empty(0))
    rough: dict[float, float] = field(default_factory=dict)

    @staticmethod
    def union(layouts: Iterable[Layout]) -> Layout:
        cuts, rough = [np.empty(0)], dict[float, float]()
        for layout in layouts:
            cuts.append(layout.cuts)
            rough |= {x: max(grain, rough.get(x, 0.0)) for x, grain in layout.rough.items()}
        return Layout(np.unique(np.concatenate(cuts)), rough)

    @staticmethod
    def singular_at(points: Iterable[float]) -> Layout:
        return Layout(rough={x: math.ulp(x) for x in points if math.isfinite(x)})

    @property
    def points(self) -> Floats:
        return np.unique(np.append(self.cuts, list(self.rough)))


class Arm(NamedTuple):
    """A way toward `end`, which is infinite or singular. Its coordinate is ± the log of the distance from `anchor`."""

    end: float
    anchor: float
    side: int  # of the anchor
    first: float  # the u at which it starts
    plain: float  # and that of the last feature, from which on a trend counts

    @property
    def way(self) -> int:
        """Whether x rises or falls toward the end."""
        return self.side if math.isinf(self.end) else -self.side

    def place(self, u: Floats) -> Floats:
        return np.asarray(self.anchor + self.side * np.exp(u * self.way * self.side))

    def coordinate(self, x: Floats) -> Floats:
        return np.asarray(np.log(np.abs(x - self.anchor)) * self.way * self.side)

    def reach(self, good: float, bad: float, is_lost: Callable[[Floats], Floats]) -> float:
        """About the last point between the two that is not lost."""
        for _ in range(2):
            near, far = self.coordinate(np.array([good, bad]))
            x = self.place(np.linspace(near, far, 14))
            index = int(np.append(is_lost(x[1:-1]), True).argmax())
            good, bad = (float(x[index]) if index else good), float(x[index + 1])
        return good


class Stretch(NamedTuple):
    """The points between two singular points or ends, and the arms toward those that are not among the points."""

    points: Floats
    on_ladder: Floats
    arms: list[Arm]
    anchors: tuple[float, float]

    def cuts(self, points: Floats) -> Cuts:
        start, stop, (left, right) = points[:-1], points[1:], self.anchors
        return Cuts(start, stop, np.where(np.abs(start - left) <= np.abs(stop - right), left, right))


def stretches(layout: Layout, lo: float, hi: float) -> list[Stretch]:
    """The line from lo to hi, cut at the singular points."""
    ends = sorted({lo, hi, *(x for x in layout.rough if lo < x < hi)})
    known = layout.points
    if ends == [-math.inf, math.inf]:
        ends.insert(1, float(known[len(known) // 2]) if len(known) else 0.0)
    found = (_stretch(layout, known, a, b) for a, b in pairwise(ends))
    return [stretch for stretch in found if len(stretch.points) > 1]


def _stretch(layout: Layout, known: Floats, lo: float, hi: float) -> Stretch:
    gaps = [max(_GRAINS * layout.rough[x], _NEAREST) if x in layout.rough else 0.0 for x in (lo, hi)]
    if hi - lo < 64 * max(gaps):  # no room for a ladder
        is_rounding = hi - lo < 16 * max(gaps) / _GRAINS
        return Stretch(np.array([lo] if is_rounding else [lo, hi]), np.zeros(2, dtype=bool), [], (math.nan, math.nan))
    inside = layout.cuts[(layout.cuts > lo + gaps[0]) & (layout.cuts < hi - gaps[1])]
    fixed = np.append(inside, [x for x, gap in zip((lo, hi), gaps, strict=True) if math.isfinite(x) and not gap])
    anchors = [_anchor(layout, known, lo, hi), _anchor(layout, known, hi, lo)]
    arms, ladders = [], [np.empty(0)]
    for end, anchor, gap, way in zip((lo, hi), anchors, gaps, (-1, 1), strict=True):
        if not gap and math.isfinite(end):
            continue
        other = hi if way < 0 else lo
        if math.isfinite(other) and gap:
            width = (hi - lo) / 2
        else:  # the bulk of the features, or the point at which the ladder must begin
            distances = np.abs(known[known != anchor] - anchor)
            width = float(np.median(distances)) if len(distances) else max(1.0, abs(anchor))
            width = max(width, 64 * max(gaps), abs(other - anchor) if math.isfinite(other) else 0)
        first = math.log(width) * (-1 if gap else 1)
        arm = Arm(end, anchor, -way if gap else way, first, first)
        last = -math.log(gap) if gap else math.log(_FARTHEST)
        outermost = max(arm.first, arm.coordinate(inside[(inside - anchor) * arm.side > 0]).max(initial=-math.inf))
        steps = first + LADDER
        if outermost > first + 3:
            steps, arm = np.append(steps[steps < outermost], outermost + LADDER), arm._replace(plain=float(outermost))
        ladders.append(arm.place(np.append(steps[steps < last - 0.5], last)))
        arms.append(arm)
    rungs = np.concatenate(ladders)
    points = np.unique(np.append(fixed, rungs[(rungs > lo) & (rungs < hi)]))
    return Stretch(points, ~np.isin(points, fixed), arms, (anchors[0], anchors[1]))


def _anchor(layout: Layout, known: Floats, end: float, other: float) -> float:
    """The point from which distances are measured near one end of a stretch."""
    if end in layout.rough:
        return end
    if math.isfinite(end):  # a singular point just outside matters as much as one at the end
        return min(layout.rough, key=lambda x: abs(x - end), default=_middle(known, end))
    behind = _anchor(layout, known, other, end)
    return behind if (behind - other) * math.copysign(1, end) <= 0 else other


def _middle(known: Floats, default: float) -> float:
    return float(known[len(known) // 2]) if len(known) else default
