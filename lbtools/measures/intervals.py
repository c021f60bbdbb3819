"""Points and intervals of the line, in exact order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias, TypeVar

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.panel import Panel, Span, Tail

End: TypeAlias = Exact | None  # None is −∞ as a left end and +∞ as a right end
T = TypeVar("T")


def distinct(points: Iterable[End]) -> list[Exact]:
    """The finite points in order, without repeats, even those written differently."""
    ordered = sorted(dict.fromkeys(point for point in points if point is not None))
    return ordered[:1] + [right for left, right in pairwise(ordered) if left != right]


def overlap(first: tuple[End, End], second: tuple[End, End]) -> tuple[End, End] | None:
    """The common part of two intervals, unless it is empty or a point."""
    lo = max((end for end in (first[0], second[0]) if end is not None), default=None)
    hi = min((end for end in (first[1], second[1]) if end is not None), default=None)
    return None if lo is not None and hi is not None and lo >= hi else (lo, hi)


def spans(lo: End, hi: End, cuts: Iterable[Exact], step: Exact = ONE) -> list[Span]:
    """Panels and tails that cover an interval, cut at those of `cuts` that lie inside."""
    inside = (cut for cut in cuts if (lo is None or lo < cut) and (hi is None or cut < hi))
    points = distinct([lo, hi, *inside]) or [ZERO]
    step = points[-1] - points[0] or step
    tails = [Tail(points[index], side, step) for end, index, side in ((lo, 0, -1), (hi, -1, 1)) if end is None]
    return [*(Panel(left, right) for left, right in pairwise(points)), *tails]


def special_side(panel: Panel, special_points: Iterable[Exact]) -> int:
    """Which end of the panel is a special point: −1, 1, or 0 for neither."""
    left, right = panel.lo in special_points, panel.hi in special_points
    if left and right:
        raise TooWide
    return right - left


def merged(stretches: list[tuple[End, End, Polynomial]]) -> Iterator[tuple[End, End, Polynomial]]:
    """A sum of polynomials on intervals, as the fewest that do not overlap."""
    if len(stretches) == 1:
        yield from (stretch for stretch in stretches if stretch[2])
        return
    current = sum((poly for lo, _, poly in stretches if lo is None), Polynomial({}))
    events = [(lo, poly) for lo, _, poly in stretches if lo is not None]
    events += [(hi, -poly) for _, hi, poly in stretches if hi is not None]
    start: End = None
    for point, changes in grouped(events):
        if change := sum(changes[1:], changes[0]):
            if current:
                yield start, point, current
            start, current = point, current + change
    if current:
        yield start, None, current


def grouped(events: list[tuple[Exact, T]]) -> list[tuple[Exact, list[T]]]:
    groups: list[tuple[Exact, list[T]]] = []
    for point, value in sorted(events, key=lambda event: event[0]):
        if not groups or groups[-1][0] != point:
            groups.append((point, []))
        groups[-1][1].append(value)
    return groups
